//! Files as people save them.

use userme_domain::User;

use crate::rig::read;

const CLEAN: &str = "sub,name,phone_number,email_verified,groups,created_at\n\
                     1900000000000000001,王小明,+86 13000000001,true,\"a,b\",2023-04-17T00:00:00Z\n";

#[test]
fn every_way_of_saving_gives_the_same_users() {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{CLEAN}").encode_utf16().flat_map(bytes).collect()
    };
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        format!("Staff list\n\n,,,\n{CLEAN},,,,,\n\nTotal: 1\n"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        format!("```csv\n{CLEAN}```\n(1 row)\nExported on Monday\n"),
        CLEAN.replace("001,", "001.0,"),
        CLEAN.replace("1900000000000000001", "\"1,900,000,000,000,000,001\""),
        CLEAN.replace("19", "１９"),
        format!("{CLEAN}{}\n", CLEAN.lines().next().unwrap()),
        "用户ID,昵称,手机号, Email Verified ,角色,创建时间\n'1900000000000000001,王小明,130-0000-0001,是,a、b,2023/4/17".to_owned(),
        r#"[{"sub": 1900000000000000001, "name": "王小明", "phone": 13000000001, "email_verified": "yes",
             "groups": ["a", "b"], "created_at": 1681689600}]"#
            .to_owned(),
    ];
    let gbk = encoding_rs::GBK.encode(CLEAN).0.into_owned();
    let encoded = [
        gbk,
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
    ];
    let profiles = |users: &[User]| Vec::from_iter(users.iter().map(|user| user.profile.clone()));
    let clean = read(CLEAN);
    assert_eq!(clean.users[0].profile.name.as_deref(), Some("王小明"));
    for content in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let outcome = read(&content);
        assert_eq!(
            (profiles(&outcome.users), outcome.faults),
            (profiles(&clean.users), vec![]),
            "{}",
            String::from_utf8_lossy(&content)
        );
    }
    assert_eq!(
        read("SUB,META.TEAM,meta.shoeSize\n1,a,b\n").users[0]
            .profile
            .meta
            .iter()
            .map(|(key, _)| key)
            .collect::<Vec<_>>(),
        ["shoeSize", "team"]
    );
    assert_eq!(read(b"sub,name\n1,M\xfcller\n").users[0].profile.name.as_deref(), Some("Müller"));
}

#[test]
fn a_workbook_gives_the_same_users() {
    let outcome = read(include_bytes!("users.xlsx"));
    assert_eq!(outcome.users[0], read(CLEAN).users[0]);
    assert_eq!(
        outcome.users[1].profile.groups, outcome.users[0].profile.groups,
        "the two share a merged cell"
    );
    let faults = [
        "line 6: sub: \"1.9E18\" is a long id",
        "line 7: row: column 2 has a formula with no result",
    ];
    assert!(
        outcome.faults.len() == 2
            && outcome.faults.iter().zip(faults).all(|(fault, start)| fault.starts_with(start))
    );
}

#[test]
fn what_cannot_be_known_is_refused_with_its_line() {
    for (content, fault) in [
        (&b"sub,name\n9.87654E+18,a"[..], "line 2: sub: \"9.87654E+18\" is a long id"),
        (
            b"sub,created_at\r\n\r\n1,\r\n2,04/05/2023\r\n",
            "line 4: created_at: \"04/05/2023\" could be day or month first",
        ),
        (b"sub,name,sort\n1,\"a\nb\",1\n2,\"c\nd\",x\n", "line 4: sort: "),
        (b"sub,email,mail\n1,a@b,c@d\n", "line 2: mail: gives another value than \"email\""),
        (b"sub,name\n1,Smith, John\n", "line 2: row: has 3 cells"),
        (b"sub,name,status\n1,a,BLOCKED\n2,b", "line 3: row: stops after 2 of 3 cells"),
        (b"sub,name\n1,\"open\n2,b\n", "line 2 opens a quote that is never closed"),
        (
            b"sub,name\n1,\xe7\x8e\x8b\xe5\xb0\x8f\xe6\x98\x8e\n2,\xff\n",
            "line 3 is not valid UTF-8",
        ),
        (b"sub,name\nNaN,a\n", "line 2: sub: \"NaN\" stands for a missing value"),
        (b"// users\n[{\"sub\": \"1\"}]", "cannot be read as JSON"),
        (b"1,ann\n2,bob\n", "has no header"),
        (b" \n", "is empty"),
        (b"{\"sub\": \"1\"}\n{\"sub\": \n{\"sub\": \"3\"}", "line 2: user: is not valid JSON"),
        (b"{\"sub\": \n{\"sub\": \"2\"}\n{\"sub\": \"3\"}", "line 1: user: is not valid JSON"),
        (b"[{\"sub\": \"1\"},\n {\"sub\": 1.9e18}]", "line 2 (user 2): sub: "),
        (
            b"{\"sub\": \"1\", \"status\": \"BLOCKED\", \"status\": \"ACTIVE\"}",
            "line 1: status: gives another value",
        ),
        (b"[{\"sub\": \"1\"}, {\"sub\"", "cannot be read as JSON: EOF"),
        (b"PK\x03\x04 and junk", "cannot be read as xlsx"),
    ] {
        let faults = read(content).faults;
        assert!(faults.len() == 1 && faults[0].starts_with(fault), "{fault}: {faults:?}");
    }
    let huge = "x".repeat(2 << 20);
    for content in [
        format!("sub\n{huge}"),
        format!("[{{\"sub\": \"{huge}\"}}]"),
        format!("{{\"sub\":\"1\"}}\n{{\"sub\": \"{huge}\"}}"),
    ] {
        assert!(read(content).faults[0].contains("larger than 1048576 bytes"));
    }
}

#[test]
fn doubtful_things_get_a_warning() {
    let outcome = read("sub,shoe size\n1900000000000010000,42\n");
    assert!(outcome.users[0].profile.meta.is_empty());
    assert!(
        outcome.warnings[0].contains("shoe size") && outcome.warnings[1].contains("15th digit")
    );
}

#[test]
fn a_remark_is_no_user_and_a_user_is_no_remark() {
    let outcome = read(
        "username,phone\nsum,\nMary Ann,\n,130 0000 0001\nTotal: 3,\nExported by HR on Monday,\n",
    );
    assert_eq!((outcome.users.len(), outcome.skipped), (3, 2));
    assert!(outcome.warnings[0].contains("were read as CN"));
}

#[test]
fn a_code_page_is_read_rightly_or_refused() {
    use encoding_rs::{
        BIG5, EUC_JP, EUC_KR, GBK, KOI8_R, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
    };
    let russian = "Иван Петров,Ольга Смирнова,Дмитрий Кузнецов,Юлия Соколова,Фёдор Волков";
    let japanese = "山田 太郎,佐藤 花子,鈴木 さくら,高橋 健一,田中 ひろし,渡辺 由美";
    for (encoding, names) in [
        (WINDOWS_1251, russian),
        (KOI8_R, russian),
        (EUC_KR, "김민준,이서연,박지훈,최수빈,정예은,강도윤"),
        (SHIFT_JIS, japanese),
        (EUC_JP, japanese),
        (GBK, "王小明,李华,张伟,刘芳,陈静,杨建国,赵丽娟"),
        (BIG5, "陳志明,林淑芬,黃俊傑,張雅婷,李家豪,王美玲"),
        (
            WINDOWS_1252,
            "José Muñoz,Zoë Müller,François Lefèvre,Søren Åberg,João Gonçalves,Inés Peña",
        ),
        (
            WINDOWS_1250,
            "Łukasz Wójcik,Małgorzata Dąbrowska,Paweł Woźniak,Grażyna Zając,Michał Jabłoński,Elżbieta Król",
        ),
    ] {
        let names: Vec<&str> = names.split(',').collect();
        for count in 1..=names.len() {
            let rows: String = names[..count].iter().map(|name| format!("1,{name}\n")).collect();
            let outcome = read(encoding.encode(&format!("sub,name\n{rows}")).0);
            let read: Vec<_> = outcome.users.iter().flat_map(|user| &user.profile.name).collect();
            // A few names may be too little to tell by.
            let is_refused = outcome.faults.iter().any(|fault| fault.contains("--encoding"));
            assert!(
                read == names[..count] || (is_refused && count < names.len()),
                "{}: {read:?} {:?}",
                encoding.name(),
                outcome.faults
            );
        }
    }
}

#[test]
fn a_known_header_settles_the_code_page_of_a_short_file() {
    let name = |file: &str| {
        let outcome = read(encoding_rs::GBK.encode(file).0);
        outcome.users.first().and_then(|user| user.profile.name.clone())
    };
    assert_eq!(name("sub,name\n1,李华\n"), None, "these bytes are Korean too");
    assert_eq!(name("sub,name,部门\n1,李华,\n").as_deref(), Some("李华"));
}

#[test]
fn an_id_keeps_the_zeros_that_its_sheet_shows() {
    let users = read(include_bytes!("padded.xlsx")).users;
    let ids: Vec<&str> = users.iter().map(|user| user.profile.sub.as_str()).collect();
    assert_eq!(ids, ["00007", "8", "00123"]);
}
