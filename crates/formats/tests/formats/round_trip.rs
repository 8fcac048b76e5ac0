//! Export then import gives equal users.

use proptest::{collection::vec, prelude::*};
use userme_formats::ExportFormat;

use crate::{
    awkward_users::{FORMATS, export, seeded, user},
    rig::read,
};

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn through_a_file(users in vec(user(), 1..4)) {
        for format in FORMATS {
            let outcome = read(export(&users, format));
            prop_assert_eq!((&outcome.users, outcome.faults, outcome.warnings), (&users, vec![], vec![]));
        }
    }

    #[test]
    fn no_cell_runs_in_a_spreadsheet(user in user()) {
        for record in csv::Reader::from_reader(export(&[user], ExportFormat::Csv).as_slice()).records() {
            prop_assert!(record.unwrap().iter().all(|cell| !cell.starts_with(['=', '+', '-', '@', '\t', '\r'])));
        }
    }

    #[test]
    fn a_damaged_file_never_crashes_the_reader(user in user(), place: prop::sample::Index, byte: u8) {
        for format in FORMATS {
            let mut content = export(std::slice::from_ref(&user), format);
            *place.get_mut(&mut content) = byte;
            prop_assert!(!read(content).faults.contains(&"is damaged".to_owned()));
        }
    }
}
