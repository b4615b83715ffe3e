//! Users' text in messages.

/// Users' text for a message: in quotes, with control characters escaped, and cut short if it is long.
pub fn quoted(text: &[u8]) -> String {
    const LONGEST: usize = 200;
    let mut shown = String::from("\"");
    for c in String::from_utf8_lossy(&text[..text.len().min(LONGEST)]).chars() {
        if c.is_control() { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown + if text.len() > LONGEST { "...\"" } else { "\"" }
}
