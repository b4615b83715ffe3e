//! Examples of the syntax, of groups, of separators and of the limits.

mod model;
mod properties;

use std::ops::Range;

use awkrt_syntax::dialect::Dialect;
use awkrt_syntax::regex::check;

use super::plan::Plan;
use super::{Flags, Regex, Search};

pub const BYTES: Flags = Flags { utf8: false, ignore_case: false, dialect: Dialect::GAWK };
const UTF8: Flags = Flags { utf8: true, ..BYTES };

fn regex(pattern: &str, flags: Flags) -> Regex {
    Regex::new(pattern.as_bytes(), flags).unwrap()
}

/// A regex as it is after much use.
fn planned(pattern: &str, flags: Flags) -> Regex {
    let regex = regex(pattern, flags);
    regex.plan();
    regex
}

fn refusal(pattern: &str, flags: Flags) -> String {
    Regex::new(pattern.as_bytes(), flags).unwrap_err().to_string()
}

/// Each row is a pattern, a text and the first match.
fn assert_finds(flags: Flags, rows: &[(&str, &str, Option<&str>)]) {
    for &(pattern, text, expected) in rows {
        for regex in [regex(pattern, flags), planned(pattern, flags)] {
            assert_eq!(
                regex.find_at(text.as_bytes(), 0).map(|found| &text[found]),
                expected,
                "/{pattern}/ in {text:?}"
            );
        }
    }
}

fn groups(pattern: &str, text: &str) -> Vec<Option<Range<usize>>> {
    let (regex, mut groups) = (regex(pattern, UTF8), Vec::new());
    regex.groups(text.as_bytes(), regex.find_at(text.as_bytes(), 0).unwrap(), &mut groups);
    groups
}

#[test]
fn operators_out_of_place_are_ordinary_characters() {
    for pattern in ["*a", "+a", "?a", "{1}a", "a{", "a{1", "a{1,", "a{x}", "a{ 1}", "a)", "]", "}"] {
        assert_finds(BYTES, &[(pattern, pattern, Some(pattern)), (pattern, "a", None)]);
    }
    assert_finds(BYTES, &[("^*a", "*a", Some("*a")), ("(+)", "a+", Some("+")), ("b|*a", "a*a", Some("*a"))]);
}

#[test]
fn repeats_and_alternatives_take_the_most() {
    assert_finds(
        BYTES,
        &[
            ("a|ab|abc", "abcd", Some("abc")),
            ("a{,2}", "aaa", Some("aa")),
            ("a{,}", "aaa", Some("aaa")),
            ("a{2}{2}", "aaaaa", Some("aaaa")),
            ("a+?", "aaa", Some("aaa")),
            ("ab*", "abb", Some("abb")),
            ("(|a)", "a", Some("a")),
            ("()", "a", Some("")),
            ("", "a", Some("")),
            ("a^b", "a^b", None),
        ],
    );
}

#[test]
fn escapes_become_bytes_before_parsing() {
    assert_finds(
        UTF8,
        &[
            (r#"\t\/\"\b"#, "\t/\"\x08", Some("\t/\"\x08")),
            (r"\x414\101\8\d\xg", "A4A8dxg", Some("A4A8dxg")),
            (r"a\52", "aa*", Some("aa")),
            (r"\303\251+", "éé", Some("éé")),
            (r"\\n", "\n\\n", Some("\\n")),
            (r"a\0", "a\0", Some("a\0")),
            (r"\`a\'", "a", Some("a")),
            (r"\s\S", "a\u{2003}b", Some("\u{2003}b")),
        ],
    );
}

#[test]
fn brackets_follow_gawk() {
    assert_finds(
        UTF8,
        &[
            ("[]a]+", "b]a", Some("]a")),
            ("[^]a]", "]a\n", Some("\n")),
            (r"[a\]\n]+", "\\]\n", Some("]\n")),
            (r"[a\-z]+", "b-z", Some("-z")),
            (r"[\w]", "a\\w", Some("w")),
            ("[--/]", "a.", Some(".")),
            ("[a---c]+", "b-ac", Some("-ac")),
            ("[[:digit:]-]+", "a-1", Some("-1")),
            ("[[.a.]-c[=x=]]+", "dbx", Some("bx")),
            ("[[]", "a[", Some("[")),
            ("[:alpha:]", "b:", Some(":")),
            ("[[:upper:]][[:lower:]][[:punct:]]", "éÉé€", Some("Éé€")),
            ("[[:digit:]]", "٣", None),
            ("[[:alnum:]]", "²٣", Some("٣")),
        ],
    );
}

#[test]
fn case_is_ignored_as_far_as_the_locale_knows_it() {
    let rows = [("[[:upper:]]", "a", Some("a")), ("[^A]", "a", None), ("[B-D]x", "cX", Some("cX"))];
    assert_finds(Flags { ignore_case: true, ..BYTES }, &rows);
    assert_finds(Flags { ignore_case: true, ..BYTES }, &[("é", "É", None)]);
    assert_finds(Flags { ignore_case: true, ..UTF8 }, &[("É[а-я]σ", "éЖς", Some("éЖς")), ("[^é]", "É", None)]);
}

#[test]
fn dialects_have_fewer_operators() {
    let [posix, traditional] = [Dialect::POSIX, Dialect::TRADITIONAL].map(|dialect| Flags { dialect, ..BYTES });
    assert_finds(traditional, &[(r"\w\<", "aw<", Some("w<")), (r"a\52", "aa*", Some("a*"))]);
    assert_finds(posix, &[(r"\x41", "Ax41", Some("x41")), (r"a\52", "aa*", Some("aa"))]);
    assert!(refusal("*a", posix).ends_with("has nothing before it"));
}

const NEWEST: Flags = Flags { dialect: Dialect::GAWK_5_4, ..UTF8 };

#[test]
fn gawk_5_4_has_lazy_repeats_and_stricter_intervals() {
    assert_finds(
        NEWEST,
        &[
            ("<.+?>", "x<é><b>", Some("<é>")),
            ("<.+?>.*", "<a><b>c", Some("<a><b>c")),
            (".*a.*?b", "ab axb", Some("ab")),
            ("(a.*?b)+", "axbaxb", Some("axb")),
            ("(a.*?b)+", "abab", Some("abab")),
            ("a??b?", "ab", Some("")),
            ("a{2,3}?", "aaa", Some("aa")),
            ("a{,2}", "aa{,2}", Some("a{,2}")),
            ("^*a", "*a", Some("a")),
            (r"\u00e9\u2e", "éa", Some("éa")),
            (r"a\uD800", "aa?", Some("a?")),
            ("[[:alpha:]-z]+", "1a-", Some("a-")),
        ],
    );
    assert_finds(Flags { ignore_case: true, ..NEWEST }, &[("σ+", "ςΣσ", Some("Σσ")), ("ς+", "σΣς", Some("Σς"))]);
    let far = format!("<{}>>", "a".repeat(1000));
    assert_eq!(regex("<.*?>", NEWEST).find_at(far.as_bytes(), 0), Some(0..1002));
    assert_eq!(regex("<.*?>", NEWEST).find_separator(b"a<b>c>d", 0, true, false), Search::Found(1..4));
    assert_eq!(regex("<.*?>", NEWEST).find_separator(b"a<b", 0, true, false), Search::NeedMore { resume: 1 });
    let deep = "(".repeat(200) + "a*?" + &")".repeat(200);
    for (pattern, cause) in [("*a", "nothing before"), ("a{1", "interval"), ("[s---t]", "range"), (&deep, "too deeply")]
    {
        assert!(refusal(pattern, NEWEST).contains(cause), "{pattern}");
    }
}

#[test]
fn gawk_5_4_gives_the_most_to_the_groups_that_come_first() {
    for (pattern, text, expected) in [
        ("(a|ab)(b*)", "abb", "ab,b"),
        ("(a|ab)(c|bcd)(d*)", "abcd", "a,bcd,"),
        ("(a*)(ab)?(b*)", "aabb", "a,ab,b"),
        ("((a)|(b))*", "ab", "b,-,b"),
        ("(a|aa)*", "aaaa", "aa"),
        ("(a|aa){2}", "aaa", "a"),
        ("(a?){3}", "a", ""),
        ("(a+?)(a*)", "aaa", "a,aa"),
        ("(a.*?)(b.*?)c", "axbxbxc", "axbx,bx"),
    ] {
        let (regex, mut groups) = (regex(pattern, NEWEST), Vec::new());
        regex.groups(text.as_bytes(), 0..text.len(), &mut groups);
        let texts: Vec<&str> = groups[1..].iter().map(|group| group.clone().map_or("-", |at| &text[at])).collect();
        assert_eq!(texts.join(","), expected, "{pattern}");
    }
}

#[test]
fn bad_patterns_are_refused_with_their_cause() {
    assert_eq!(refusal("(a", BYTES), r#"invalid regex "(a": a `(` is never closed"#);
    for (cause, patterns) in [
        ("backslash", &[r"a\"][..]),
        ("`[` is never closed", &["[a", "[]", "[^", "[[:alpha]", r"[a\]", "[a-"]),
        ("range", &["[z-a]", "[a-c-e]", "[[:alpha:]-z]", "[a-[:alpha:]]"]),
        ("no such character class", &["[[:foo:]]"]),
        ("single character", &["[[.ab.]]", "[[==]]"]),
        ("interval", &["a{}", "a{2,1}", "a{1,2,3}"]),
        ("over 32767", &["a{32768}", "a{1,99999999999999999999}"]),
    ] {
        for pattern in patterns {
            let message = check(pattern.as_bytes(), &Dialect::GAWK).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}

#[test]
fn check_passes_what_one_locale_accepts() {
    for (pattern, refusing) in [(r"[\200-\377]", UTF8), ("[[=é=]]", BYTES)] {
        assert!(check(pattern.as_bytes(), &Dialect::GAWK).is_ok());
        assert!(Regex::new(pattern.as_bytes(), refusing).is_err());
    }
}

#[test]
fn groups_prefer_earlier_choices_within_the_longest_match() {
    assert_eq!(groups("(a|ab)(c|bcd)(d*)", "abcd"), [Some(0..4), Some(0..1), Some(1..4), Some(4..4)]);
    assert_eq!(groups("(a|ab)(x)?", "ab"), [Some(0..2), Some(0..2), None]);
    assert_eq!(groups("((a)|(b))*", "ab"), [Some(0..2), Some(1..2), Some(0..1), Some(1..2)]);
    assert_eq!(groups("(|a)(a*)", "aa"), [Some(0..2), Some(0..1), Some(1..2)]);
    assert_eq!(groups("(a*)*", "b"), [Some(0..0), Some(0..0)]);
    assert_eq!(groups("(a){0}(.)(b){0}", "é"), [Some(0..2), None, Some(0..2), None]);
}

#[test]
fn a_match_can_have_many_groups() {
    let expected: Vec<_> = (0..1000).map(|at| Some(at..at + 1)).collect();
    assert_eq!(groups(&"(.)".repeat(1000), &"a".repeat(1000))[1..], expected);
}

#[test]
fn a_separator_waits_only_when_more_input_could_change_it() {
    let wait = |resume| Search::NeedMore { resume };
    for (pattern, text, expected) in [
        (r"\r?\n", "ab\n", Search::Found(2..3)),
        (r"\r?\n", "ab\r", wait(2)),
        (r"\r?\n", "abc", wait(3)),
        (r"\n+", "ab\n", wait(2)),
        (r"\n*", "a\nb", Search::Found(1..2)),
        ("END", "abEND", Search::Found(2..5)),
        ("END", "abcEN", wait(3)),
        ("abcd|b", "xabc", wait(1)),
        ("abcd|b", "xabx", Search::Found(2..3)),
        ("ab|bcd", "ab", Search::Found(0..2)),
        ("a$", "ba", wait(1)),
        ("a|a$", "ba", Search::Found(1..2)),
        (r"a\>", "ba", wait(1)),
        ("^$", "abc", wait(3)),
    ] {
        assert_eq!(regex(pattern, UTF8).find_separator(text.as_bytes(), 0, true, false), expected, "/{pattern}/");
    }
}

#[test]
fn simple_patterns_need_no_automaton() {
    for pattern in ["a", "é€", "^ab", "(ab)$", "^$", "[^a]", "[ é]+", "(a)+", "a|b|[cd]", ".*a", "^a.*b.*c$", "(.*)é"]
    {
        assert!(!matches!(regex(pattern, UTF8).plan(), Plan::Automata), "{pattern}");
    }
}

#[test]
fn a_plan_is_made_only_after_some_use() {
    let regex = regex("(^| )a[a-z]*[ .]", BYTES);
    assert!(regex.is_match(b"the ant.") && regex.plan.get().is_none());
    assert!((0..1000).all(|_| regex.is_match(b"the ant.")) && regex.plan.get().is_some());
}

#[test]
fn a_regex_can_move_to_another_thread() {
    let regex = planned("a+b", BYTES);
    assert!(std::thread::spawn(move || regex.is_match(b"aab")).join().unwrap());
}

#[test]
fn a_list_of_words_is_a_trie() {
    let words: Vec<String> = (0..5000).map(|number| format!("w{}", number * 7)).collect();
    let regex = planned(&format!(r"\y({})\y", words.join("|")), UTF8);
    for number in (0..35_000).step_by(13) {
        let text = format!("éw7 w{number}.");
        assert_eq!(regex.find_at(text.as_bytes(), 0), (number % 7 == 0).then(|| 5..text.len() - 1));
    }
}

#[test]
fn many_wide_characters_are_told_apart() {
    let words: Vec<String> = ('一'..).step_by(2).take(300).map(|c| format!("{c}é")).collect();
    assert_eq!(
        groups(&format!("({})+([[:alpha:]])", words.join("|")), "丁é丂é丄é丁"),
        [Some(5..18), Some(10..15), Some(15..18)]
    );
}

#[test]
fn attempts_that_reread_the_text_give_way_to_one_pass() {
    let text = "a".repeat(100_000) + "c";
    let regex = regex("a[ab]*[xy]|c|d$", BYTES);
    assert_eq!(regex.find_at(text.as_bytes(), 0), Some(100_000..100_001));
    assert_eq!(regex.find_at(&text.as_bytes()[..100_000], 0), None);
    assert!(regex.is_match(text.as_bytes()));
    assert!(!regex.is_match(&text.as_bytes()[..100_000]));
}

#[test]
fn a_dfa_that_outgrows_its_cache_still_answers() {
    let counting: String = (0..4000).map(|number| format!("{number:b}")).collect();
    let text = counting + "1" + &"0".repeat(30) + "c";
    let regex = regex("(0|1)*1(0|1){30}c", BYTES);
    assert_eq!(regex.find_at(text.as_bytes(), 0), Some(0..text.len()));
    assert_eq!(regex.find_at(text.as_bytes(), text.len() - 32), Some(text.len() - 32..text.len()));
    assert_eq!(regex.find_at(text.as_bytes(), text.len() - 31), None);
}

#[test]
fn size_is_limited_by_repeats_and_not_by_length() {
    assert!(regex("^[[:alpha:]]{32767}$", UTF8).is_match("é".repeat(32_767).as_bytes()));
    assert!(Regex::new(&b"a.".repeat(300_000), BYTES).is_ok());
    for pattern in ["(a{9999}){9999}", "(){32767}{32767}{32767}{32767}{32767}"] {
        assert!(refusal(pattern, BYTES).contains("too large"));
    }
}

#[test]
fn nesting_takes_no_stack() {
    let check = || {
        let nested = "(a|b".repeat(50_000) + &")".repeat(50_000);
        assert_eq!(groups(&nested, "bba")[3], Some(2..3));
        assert_finds(BYTES, &[(&("a".to_owned() + &"*".repeat(50_000)), "aab", Some("aa"))]);
        assert!(refusal(&"(".repeat(1_000_000), BYTES).contains("never closed"));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(check).unwrap().join().unwrap();
}
