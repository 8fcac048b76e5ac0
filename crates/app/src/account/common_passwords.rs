//! The passwords that are guessed first.

use userme_domain::Password;

/// One on each line, in lower case. Its source and licence are in the file beside it.
const LIST: &str = include_str!("../../data/common-passwords.txt");

/// Letter case, and spaces at either end, make no difference.
pub fn is_common_password(password: &Password) -> bool {
    let folded = password.reveal().trim().to_lowercase();
    let mut characters = folded.chars();
    let first = characters.next();
    // A scan is quick beside the hash that follows it, and needs no table in memory.
    characters.all(|other| Some(other) == first) || LIST.lines().any(|common| common == folded)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn listed_and_repeated_passwords_are_common() {
        let is_common = |text: &str| is_common_password(&Password::offered(text.into()).unwrap());
        for common in
            ["12345678", "Password1", " QWERTYUIOP ", "woaini1314", "中中中中中中中中", "        "]
        {
            assert!(is_common(common), "{common}");
        }
        for rare in ["password for a lighthouse", "ssword1234x"] {
            assert!(!is_common(rare), "{rare}");
        }
    }
}
