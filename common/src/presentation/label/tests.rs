use super::symbols::{ACCENTS, FUNCTIONS, Symbol};
use super::*;

fn doubt(source: &str) -> String {
    Label::doubt(source, &|_| None).unwrap_or_default()
}

#[test]
fn no_text_becomes_a_command() {
    let latex = |text| Label::text(text).latex();
    assert_eq!(latex(r"\input{/x} 5% a_b"), r"\textbackslash{}input\{/x\} 5\% a\_b");
    assert_eq!(latex("[1] <α> a--b $x$"), r"{[}1] $<$$\alpha$$>$ a-{}-b \$x\$");
    assert_eq!(latex("^^5c\n"), r"\textasciicircum{}\textasciicircum{}5c ");
    assert_eq!(latex("≥ β µ 10⁻³"), r"$\geq$ $\beta$ $\mu$ 10$^{-}$$^{3}$");
}

#[test]
fn maths_gives_its_tex_and_its_letters() {
    for (source, tex, text) in [
        (r"$\alpha=0.75$", r"$\alpha =0.75$", "α = 0.75"),
        (r"$\log_2 M$", r"$\log _{2}M$", "log2 M"),
        (r"$10^{-3}-x$", r"$10^{-3}-x$", "10−3 − x"),
        (r"$f_\text{D max}$", r"$f_{\mathrm{D\ max}}$", "fD max"),
        (r"$\frac{a+b}{N_0}$", r"${\frac{a+b}{N_{0}}}$", "(a + b)/N0"),
        (r"$\hat h$ $β\ge$5", r"${\hat{h}}$ $\beta \geq $5", "h\u{302} β ≥5"),
    ] {
        let label = Label::parse(source);
        assert_eq!((label.latex().as_str(), label.to_string().as_str()), (tex, text));
    }
}

#[test]
fn variables_slant_and_two_scripts_stand_above_each_other() {
    let runs = Label::parse(r"a $\sigma_{n1}^2$").runs();
    let seen: Vec<_> = runs
        .iter()
        .map(|run| (run.text.as_str(), run.is_italic, run.rise, run.steps_back))
        .collect();
    let expected = [
        ("a ", false, 0.0, 0),
        ("σ", true, 0.0, 0),
        ("n", true, -0.2, 0),
        ("1", false, -0.2, 0),
        ("2", false, 0.4, 2),
    ];
    assert_eq!(seen, expected);
}

#[test]
fn prices_stay_text_and_so_does_what_is_not_understood() {
    for price in ["$5 or $6", "$5/$6", "cost in $ per bit in $", "US$", "$$"] {
        assert_eq!((Label::parse(price), doubt(price)), (Label::text(price), String::new()));
    }
    assert_eq!(Label::parse(r"\$x\$"), Label::text("$x$"));
    for (source, reason) in [
        (r"$\input{x}$", r"`\input` is not"),
        ("$x^^5c$", "nothing to act on"),
        ("$a_b_c$", "two `_`"),
        ("$x}$", "has no `{`"),
        ("$x_{a$", "has no `}`"),
        ("$a&b$", "outside"),
        ("$ E_b $", "no space"),
        ("$E_b", "each end"),
    ] {
        assert_eq!(Label::parse(source), Label::text(source));
        assert!(doubt(source).contains(reason), "{source}: {}", doubt(source));
    }
}

#[test]
fn a_value_is_text_wherever_it_stands() {
    let fill = |template, value: &str| {
        Label::with_values(template, &|key| (key == "k").then(|| value.to_owned())).latex()
    };
    assert_eq!(fill("$x_{k} = {k}$, {k} {j}", "0.5"), r"$x_{k}=0.5$, 0.5 \{j\}");
    assert_eq!(fill("{k}", "$a_b$"), r"\$a\_b\$");
    assert_eq!(fill("$x={k}$", "a_b}"), r"$x=\mathrm{a\_b\}}$");
    assert_eq!(fill("$x={k}$", r"\pi"), r"\$x=\textbackslash{}pi\$");
}

#[test]
fn whatever_is_written_only_known_commands_and_matched_braces_come_out() {
    let parts = [
        "\\", "{", "}", "_", "^", "'", " ", "x", "2", "%", "#", "&", "é", "β", "~", "input",
        "frac", "\\frac", "\\sqrt", "\\hat", "\\rm ", "\\text", "\\left", "\\log", "\\alpha",
        "\\def", "$",
    ];
    let own = ["", "mathrm", "frac", "sqrt"];
    let is_known = |word: &str| {
        own.contains(&word)
            || FUNCTIONS.contains(&word)
            || ACCENTS.iter().any(|accent| accent.0 == word)
            || Symbol::of_command(word).is_some()
    };
    let (mut random, mut formulas) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..20_000 {
        let source: String =
            (0..random.usize(1..8)).map(|_| random.choice(parts).unwrap()).collect();
        for piece in Label::parse(&format!("${source}$")).pieces {
            let Piece::Maths(maths) = piece else { continue };
            for command in maths.tex.split('\\').skip(1) {
                let word = command.split(|it: char| !it.is_ascii_alphabetic()).next().unwrap();
                assert!(is_known(word), "{source} gave {}", maths.tex);
            }
            let bare = [r"\{", r"\}", r"\%", r"\#"]
                .iter()
                .fold(maths.tex.clone(), |tex, it| tex.replace(it, ""));
            assert!(!bare.contains(['%', '#', '&', '$']) && !bare.contains("^^"), "{source}");
            assert_eq!(bare.matches('{').count(), bare.matches('}').count(), "{source}");
            assert!(maths.runs.iter().enumerate().all(|(at, run)| run.steps_back <= at));
            formulas += 1;
        }
    }
    assert!(formulas > 1000, "{formulas}");
    assert!(doubt(&format!("${}x$", "{".repeat(4000))).contains("too deeply"));
}
