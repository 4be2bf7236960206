//! A command line as a shell would part it.

/// Splits at spaces outside quotes.
pub fn words(line: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for next in line.chars() {
        match (next, quote) {
            ('"' | '\'', None) => quote = Some(next),
            _ if Some(next) == quote => quote = None,
            (' ', None) => words.push(String::new()),
            _ => words.last_mut().unwrap().push(next),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}
