//! Reads the small part of TeX's maths that labels may use.
//!
//! The TeX that it gives is put together from the parts that it has understood. Nothing that a user
//! wrote is copied into it, so no label can run a command.

use super::symbols::{ACCENTS, Class, FUNCTIONS, Symbol};

/// How deep groups and scripts may lie within each other.
const MAX_DEPTH: usize = 12;
const SCRIPT_SCALE: f64 = 0.7;
const SMALLEST_SCALE: f64 = 0.5;
/// In units of the size of the text that carries the script.
const SUPERSCRIPT_RISE: f64 = 0.4;
const SUBSCRIPT_RISE: f64 = -0.2;
const THIN_SPACE: char = '\u{2009}';

/// A formula that has been understood.
#[derive(Clone, Debug, PartialEq)]
pub struct Maths {
    pub(super) tex: String,
    pub(super) runs: Vec<Run>,
}

/// Letters that share a size, a slant and a baseline.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    pub text: String,
    pub is_italic: bool,
    /// Its size, where that of the label is 1.
    pub scale: f64,
    /// How far its baseline lies above the label's, in the same unit.
    pub rise: f64,
    /// If not 0, it starts where the run this many places earlier did: one script above another.
    pub steps_back: usize,
}

impl Run {
    pub(super) fn plain(text: String) -> Self {
        Self { text, is_italic: false, scale: 1.0, rise: 0.0, steps_back: 0 }
    }
}

impl Maths {
    /// `source` is what stands between two `$`. An error says what was not understood.
    pub(super) fn parse(source: &str) -> Result<Self, String> {
        let mut parser =
            Parser { rest: source, tex: String::new(), runs: Vec::new(), is_cut: true };
        parser.list(Setting { scale: 1.0, rise: 0.0, depth: 0, face: Face::Usual })?;
        if !parser.rest.is_empty() {
            return Err("a `}` has no `{`".into());
        }
        if parser.runs.is_empty() {
            return Err("it is empty".into());
        }
        Ok(Self { tex: parser.tex, runs: parser.runs })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Face {
    Usual,
    Upright,
    /// Upright, and with its spaces and hyphens.
    Words,
}

/// How the letters at one place in a formula are set.
#[derive(Clone, Copy)]
struct Setting {
    scale: f64,
    rise: f64,
    depth: usize,
    face: Face,
}

/// What an atom means for the space after it.
#[derive(Clone, Copy, PartialEq)]
enum Atom {
    Operand,
    /// A sign that follows it belongs to a number.
    Opening,
    Function,
}

struct Parser<'a> {
    rest: &'a str,
    tex: String,
    runs: Vec<Run>,
    /// Whether the next letter must start a run.
    is_cut: bool,
}

impl Parser<'_> {
    /// Reads atoms with their scripts, up to a `}` or the end.
    fn list(&mut self, setting: Setting) -> Result<(), String> {
        let mut previous = Atom::Opening;
        loop {
            self.skip_spaces(setting);
            match self.rest.chars().next() {
                None | Some('}') => return Ok(()),
                Some('_' | '^' | '\'') => self.tex += "{}",
                Some(next) => {
                    if previous == Atom::Function && (next.is_alphanumeric() || next == '\\') {
                        self.push(THIN_SPACE, false, setting);
                    }
                    previous = self.atom(setting, previous)?;
                }
            }
            self.scripts(setting)?;
        }
    }

    fn scripts(&mut self, setting: Setting) -> Result<(), String> {
        let (first_run, mut seen) = (self.runs.len(), Vec::new());
        loop {
            self.skip_spaces(setting);
            let Some(written) = self.take_if(|letter| "_^'".contains(letter)) else {
                return Ok(());
            };
            let mark = if written == '_' { '_' } else { '^' };
            if seen.contains(&mark) {
                return Err(format!("a letter has two `{mark}`; group them with braces"));
            }
            let rise = if mark == '_' { SUBSCRIPT_RISE } else { SUPERSCRIPT_RISE };
            let script = Setting {
                scale: (setting.scale * SCRIPT_SCALE).max(SMALLEST_SCALE),
                rise: setting.rise + rise * setting.scale,
                ..setting
            };
            let own_run = self.runs.len();
            self.is_cut = true;
            self.tex.push(mark);
            if written == '\'' {
                self.tex += r"{\prime}";
                self.push('′', false, setting);
            } else {
                self.argument(script)?;
            }
            if let Some(run) = self.runs.get_mut(own_run) {
                run.steps_back = own_run - first_run;
            }
            seen.push(mark);
        }
    }

    /// Reads one atom or a group, and writes it in braces.
    fn argument(&mut self, setting: Setting) -> Result<(), String> {
        if setting.depth == MAX_DEPTH {
            return Err("its braces are nested too deeply".into());
        }
        let setting = Setting { depth: setting.depth + 1, ..setting };
        self.rest = self.rest.trim_start();
        self.tex.push('{');
        let start = self.tex.len();
        if self.take_if(|letter| letter == '{').is_some() {
            self.list(setting)?;
            self.take_if(|letter| letter == '}').ok_or("a `{` has no `}`")?;
        } else {
            self.atom(setting, Atom::Opening)?;
        }
        // matplotlib refuses an empty argument.
        self.tex += if self.tex.len() == start { "{}}" } else { "}" };
        Ok(())
    }

    fn atom(&mut self, setting: Setting, previous: Atom) -> Result<Atom, String> {
        if self.rest.starts_with('{') {
            return self.argument(setting).map(|()| Atom::Operand);
        }
        let letter = self.take_if(|letter| !"}_^".contains(letter));
        let letter = letter.ok_or("a `_`, a `^` or a command has nothing to act on")?;
        let (tex, shown, class) = match letter {
            '\\' => return self.command(setting, previous),
            '~' | ' ' => (r"\ ".into(), ' ', Class::Upright),
            '-' if setting.face == Face::Words => ("{-}".into(), '-', Class::Upright),
            '-' | '−' => ("-".into(), '−', Class::Operator),
            '+' => ("+".into(), '+', Class::Operator),
            '*' => ("*".into(), '∗', Class::Upright),
            '%' => (r"\%".into(), '%', Class::Upright),
            '=' | '<' | '>' => (letter.into(), letter, Class::Relation),
            'a'..='z' | 'A'..='Z' => (letter.into(), letter, Class::Variable),
            '0'..='9' | '.' | ',' | ':' | ';' | '!' | '?' | '/' | '|' | '(' | ')' | '[' | ']' => {
                (letter.into(), letter, Class::Upright)
            }
            _ => {
                let symbol = Symbol::of_letter(letter)
                    .ok_or_else(|| format!("{letter:?} must stand outside the `$`"))?;
                (format!("\\{} ", symbol.command), letter, symbol.class)
            }
        };
        self.tex += &tex;
        Ok(self.show(shown, class, setting, previous))
    }

    /// Reads what follows a backslash.
    fn command(&mut self, setting: Setting, previous: Atom) -> Result<Atom, String> {
        let word = self.rest.find(|letter: char| !letter.is_ascii_alphabetic());
        let end = self.rest.ceil_char_boundary(word.unwrap_or(self.rest.len()).max(1));
        let name;
        (name, self.rest) = self.rest.split_at(end);
        if let Some(symbol) = Symbol::of_command(name) {
            self.tex += &format!("\\{} ", symbol.command);
            return Ok(self.show(symbol.letter, symbol.class, setting, previous));
        }
        if let Some(function) = FUNCTIONS.iter().find(|function| **function == name) {
            self.tex += &format!("\\{function} ");
            function.chars().for_each(|letter| self.push(letter, false, setting));
            return Ok(Atom::Function);
        }
        if let Some((accent, mark)) = ACCENTS.iter().find(|(accent, _)| *accent == name) {
            self.tex += &format!("{{\\{accent}");
            let (first_run, shown) = self.apart(|parser| parser.argument(setting))?;
            self.tex.push('}');
            if shown > 1 && *accent != "overline" {
                return Err(format!("`\\{accent}` takes one letter"));
            }
            for run in &mut self.runs[first_run..] {
                run.text = run.text.chars().flat_map(|letter| [letter, *mark]).collect();
            }
            return Ok(Atom::Operand);
        }
        match name {
            "mathrm" | "operatorname" => {
                self.upright(Setting { face: Face::Upright, ..setting })?
            }
            "text" | "textrm" => self.upright(Setting { face: Face::Words, ..setting })?,
            "rm" if setting.depth < MAX_DEPTH => {
                self.tex += r"\mathrm{{}";
                self.list(Setting { face: Face::Upright, depth: setting.depth + 1, ..setting })?;
                self.tex.push('}');
            }
            "sqrt" if !self.rest.starts_with('[') => {
                self.tex += r"\sqrt";
                self.push('√', false, setting);
                self.bracketed(setting)?;
            }
            "frac" => {
                self.tex += r"{\frac";
                self.bracketed(setting)?;
                self.push('/', false, setting);
                self.bracketed(setting)?;
                self.tex.push('}');
                // On one line, `\frac{1}{2}x` must not read as 1/(2x).
                if self
                    .rest
                    .trim_start()
                    .starts_with(|next: char| next.is_alphanumeric() || "\\(".contains(next))
                {
                    self.push(' ', false, setting);
                }
            }
            // Brackets keep one size.
            "left" | "right" => {
                self.tex += "{}";
                self.take_if(|letter| letter == '.');
                return Ok(previous);
            }
            "," | ";" | " " | "quad" => {
                self.tex += if name == "," { r"\,{}" } else { r"\ {}" };
                self.push(if name == "," { THIN_SPACE } else { ' ' }, false, setting);
                return Ok(previous);
            }
            "%" | "#" | "_" | "{" | "}" => {
                // matplotlib would read `\#x` as one command.
                self.tex += &if name == "#" { r"{\#}".into() } else { format!("\\{name}") };
                name.chars().for_each(|letter| self.push(letter, false, setting));
            }
            _ => return Err(format!("`\\{name}` is not among the commands that bmust knows")),
        }
        Ok(Atom::Operand)
    }

    fn upright(&mut self, setting: Setting) -> Result<(), String> {
        self.tex += r"\mathrm";
        self.argument(setting)
    }

    /// An argument of a root or a fraction. A drawing has it on one line, and so in brackets unless
    /// it is one letter or number.
    fn bracketed(&mut self, setting: Setting) -> Result<(), String> {
        let (first_run, shown) = self.apart(|parser| parser.argument(setting))?;
        let is_number = |run: &Run| run.text.chars().all(|it| it.is_ascii_digit() || it == '.');
        if shown > 1 && !self.runs[first_run..].iter().all(is_number) {
            let opening =
                Run { scale: setting.scale, rise: setting.rise, ..Run::plain("(".into()) };
            self.runs.insert(first_run, opening);
            self.push(')', false, setting);
        }
        Ok(())
    }

    /// Reads into runs of their own. Returns the first of them, and their letters outside scripts.
    fn apart(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<(), String>,
    ) -> Result<(usize, usize), String> {
        let first_run = self.runs.len();
        self.is_cut = true;
        read(self)?;
        let runs = &self.runs[first_run..];
        let on_the_line = runs.iter().filter(|run| run.rise == runs[0].rise);
        Ok((first_run, on_the_line.map(|run| run.text.chars().count()).sum()))
    }

    /// Adds a symbol with the spaces that TeX puts around it.
    fn show(&mut self, letter: char, class: Class, setting: Setting, previous: Atom) -> Atom {
        let is_binary = class == Class::Operator && previous == Atom::Operand;
        let has_spaces = setting.scale == 1.0 && setting.face != Face::Words;
        let is_spaced = has_spaces && (is_binary || class == Class::Relation);
        if is_spaced && !self.runs.is_empty() {
            self.push(THIN_SPACE, false, setting);
        }
        self.push(letter, class == Class::Variable && setting.face == Face::Usual, setting);
        if (is_spaced || has_spaces && letter == ',') && !self.rest.is_empty() {
            self.push(THIN_SPACE, false, setting);
        }
        let opens = matches!(class, Class::Operator | Class::Relation) || "([,".contains(letter);
        if opens { Atom::Opening } else { Atom::Operand }
    }

    fn push(&mut self, letter: char, is_italic: bool, Setting { scale, rise, .. }: Setting) {
        match self.runs.last_mut() {
            Some(run)
                if !self.is_cut
                    && (run.is_italic, run.scale, run.rise) == (is_italic, scale, rise) =>
            {
                run.text.push(letter);
            }
            _ => self.runs.push(Run { text: letter.into(), is_italic, scale, rise, steps_back: 0 }),
        }
        self.is_cut = false;
    }

    fn take_if(&mut self, is_wanted: impl Fn(char) -> bool) -> Option<char> {
        let letter = self.rest.chars().next().filter(|&letter| is_wanted(letter))?;
        self.rest = &self.rest[letter.len_utf8()..];
        Some(letter)
    }

    fn skip_spaces(&mut self, setting: Setting) {
        if setting.face != Face::Words {
            self.rest = self.rest.trim_start();
        }
    }
}
