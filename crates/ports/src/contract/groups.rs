use userme_domain::Group;

use super::samples::{audit, bare_user};
use crate::{GroupDirectory, UserWriter};

/// `writer` writes to the same store, which is empty.
pub async fn group_directory(groups: &dyn GroupDirectory, writer: &dyn UserWriter) {
    assert_eq!(groups.group_ids("", 9).await, Ok(Vec::new()));
    for (id, memberships) in [("ann", ["staff", "财务"]), ("bob", ["staff", "Sales"])] {
        let mut user = bare_user(id);
        user.profile.groups = memberships.map(Group::new).into();
        writer.create(&user, &audit(&user, 0)).await.unwrap();
    }
    assert_eq!(groups.group_ids("", 2).await.unwrap(), ["Sales", "staff"]);
    assert_eq!(groups.group_ids("staff", 9).await.unwrap(), ["staff", "财务"]);
    assert_eq!(
        groups.group_sizes("", 2).await.unwrap(),
        [("Sales".into(), 1), ("staff".into(), 2)]
    );
    assert_eq!(groups.group_sizes("staff", 2).await.unwrap(), [("财务".into(), 1)]);
}
