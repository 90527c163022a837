//! Names for the pages of declarations, which differ even where case does not count.
//!
//! They have one dot, and the site's other pages have more.

use foldhash::HashMap;
use mm0_library::names::to_identifier;

const LONGEST: usize = 100;

/// Windows keeps these for devices, whatever the extension.
fn is_reserved(name: &str) -> bool {
    let is_numbered = matches!(name.as_bytes(), [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']);
    is_numbered || matches!(name, "con" | "prn" | "aux" | "nul")
}

pub fn choose<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut counts = HashMap::default();
    let file = |name| {
        let mut stem = to_identifier(name);
        stem.truncate(LONGEST);
        let count = counts.entry(stem.to_ascii_lowercase()).or_insert_with_key(|key| usize::from(is_reserved(key)));
        *count += 1;
        if *count == 1 { format!("{stem}.html") } else { format!("{stem}-{count}.html") }
    };
    names.map(file).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_two_differ_only_in_case_and_none_is_a_path_or_a_device() {
        let files = super::choose(["al", "Al", "AL", "al-2", "../x", "Con", "com1", "com12"].into_iter()).join(" ");
        assert_eq!(files, "al.html Al-2.html AL-3.html al_2.html ___x.html Con-2.html com1-2.html com12.html");
    }
}
