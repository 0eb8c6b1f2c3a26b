//! Text as LaTeX that needs no package.

use super::symbols::Symbol;

const SUPERSCRIPTS: [&str; 2] = ["⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿ", "0123456789+-()n"];
const SUBSCRIPTS: [&str; 2] = ["₀₁₂₃₄₅₆₇₈₉₊₋₍₎", "0123456789+-()"];
/// TeX has no command for a Greek letter that looks like a Latin one.
const LOOKALIKES: [&str; 2] = ["ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"];

/// Appends one letter. One that LaTeX has no command for is left as it is, in UTF-8.
pub(super) fn push_letter(latex: &mut String, letter: char) {
    match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => latex.extend(['\\', letter]),
        // After the `\\` that ends a row, these would be read as its options.
        '[' | '*' => latex.extend(['{', letter, '}']),
        '-' if latex.ends_with('-') => *latex += "{}-",
        '\\' => *latex += r"\textbackslash{}",
        '~' => *latex += r"\textasciitilde{}",
        '^' => *latex += r"\textasciicircum{}",
        '`' => *latex += r"\textasciigrave{}",
        '"' => *latex += r"\texttt{\char34}",
        '<' | '>' | '|' => latex.extend(['$', letter, '$']),
        '−' => *latex += "$-$",
        '…' => *latex += r"\dots{}",
        '°' => *latex += r"$^\circ$",
        '′' => *latex += r"$'$",
        '√' => *latex += r"$\surd$",
        '«' => *latex += r"$\ll$",
        '»' => *latex += r"$\gg$",
        '\u{a0}' => latex.push('~'),
        '\u{2009}' | '\u{202f}' => *latex += r"\,",
        '\u{200b}'..='\u{200f}' | '\u{feff}' => {}
        _ if letter.is_control() || letter.is_whitespace() => latex.push(' '),
        _ if letter.is_ascii() => latex.push(letter),
        _ => {
            if let Some(symbol) = Symbol::of_letter(letter) {
                *latex += &format!("$\\{}$", symbol.command);
            } else if let Some(plain) = translate(letter, SUPERSCRIPTS) {
                *latex += &format!("$^{{{plain}}}$");
            } else if let Some(plain) = translate(letter, SUBSCRIPTS) {
                *latex += &format!("$_{{{plain}}}$");
            } else {
                latex.push(translate(letter, LOOKALIKES).unwrap_or(letter));
            }
        }
    }
}

fn translate(letter: char, [from, to]: [&str; 2]) -> Option<char> {
    from.chars().zip(to.chars()).find(|pair| pair.0 == letter).map(|pair| pair.1)
}
