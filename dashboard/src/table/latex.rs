//! A table as a LaTeX float that needs no package.

use super::content::{Cell, Table};

/// A column with a longer cell is set as a paragraph.
const MAX_UNBROKEN_CHARS: usize = 40;
/// A longer table is set smaller, to fit on a page.
const MAX_ROOMY_ROWS: usize = 50;

pub(super) fn table(table: &Table) -> String {
    let numeric = table.numeric_columns();
    let spell = |row: &Vec<Cell>| row.iter().map(ToString::to_string).collect();
    let rows: Vec<Vec<String>> = table.cells.iter().map(spell).collect();
    let alignment = numeric.iter().enumerate().map(|(column, &is_numeric)| {
        let is_long = rows.iter().any(|row| row[column].chars().count() > MAX_UNBROKEN_CHARS);
        match (is_numeric, is_long) {
            (true, _) => "r",
            (false, true) => r"p{0.3\textwidth}",
            (false, false) => "l",
        }
    });
    let line = |cells: Vec<String>| cells.join(" & ") + r" \\";
    let cell = |(text, &is_numeric): (&String, &bool)| match is_numeric {
        true => escape(text).replace('-', "$-$"),
        false => escape(text),
    };

    let size = if rows.len() > MAX_ROOMY_ROWS { r"\scriptsize" } else { r"\footnotesize" };
    let mut lines = vec![
        r"\begin{table*}".to_owned(),
        format!(r"\centering{size}\setlength{{\tabcolsep}}{{4pt}}"),
        format!(r"\caption{{{}}}", escape(&table.title)),
        format!(r"\begin{{tabular}}{{{}}}", alignment.collect::<String>()),
        r"\hline".to_owned(),
        line(table.headings.iter().map(|heading| escape(heading)).collect()),
        r"\hline".to_owned(),
    ];
    lines.extend(rows.iter().map(|row| line(row.iter().zip(&numeric).map(cell).collect())));
    lines.extend([r"\hline", r"\end{tabular}"].map(String::from));
    let notes = table.notes.iter().cloned().chain(table.conditions.sentence());
    lines.extend(notes.map(|note| format!(r"\par\smallskip {}", escape(&note))));
    lines.push("\\end{table*}\n".to_owned());
    lines.join("\n")
}

/// Any other letter is left as it is, in UTF-8.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        match letter {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => escaped.extend(['\\', letter]),
            // After the `\\` that ends a row, these would be read as its options.
            '[' | '*' => escaped.extend(['{', letter, '}']),
            '-' if escaped.ends_with('-') => escaped += "{}-",
            '\\' => escaped += r"\textbackslash{}",
            '~' => escaped += r"\textasciitilde{}",
            '^' => escaped += r"\textasciicircum{}",
            '`' => escaped += r"\textasciigrave{}",
            '"' => escaped += r"\texttt{\char34}",
            '<' | '>' | '|' => escaped.extend(['$', letter, '$']),
            'α' => escaped += r"$\alpha$",
            'μ' | 'µ' => escaped += r"$\mu$",
            '−' => escaped += "$-$",
            _ if letter.is_control() => escaped.push(' '),
            _ => escaped.push(letter),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_becomes_a_command() {
        assert_eq!(escape(r"\input{/x} 5% a_b"), r"\textbackslash{}input\{/x\} 5\% a\_b");
        assert_eq!(escape("[1] <α> a--b"), r"{[}1] $<$$\alpha$$>$ a-{}-b");
        assert_eq!(escape("^^5c\n"), r"\textasciicircum{}\textasciicircum{}5c ");
    }
}
