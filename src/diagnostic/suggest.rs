//! "Did you mean".

/// A hint that names the known word nearest to an unknown one, if any is near enough.
pub(crate) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    /// Edit distance is quadratic, and nobody mistypes a name this long.
    const LONGEST: usize = 100;
    if word.len() > LONGEST {
        return None;
    }
    let lower = word.to_lowercase();
    let allowed = (word.chars().count() / 3).max(1) + usize::from(word.len() == 5);
    let (_, best) = known
        .into_iter()
        .filter(|known| known.len().abs_diff(word.len()) <= 2 * allowed && *known != word)
        .map(|known| (strsim::osa_distance(&lower, &known.to_lowercase()), known))
        .filter(|&(distance, _)| distance <= allowed && distance < word.chars().count())
        .min()?;
    Some(format!("did you mean `{best}`?"))
}
