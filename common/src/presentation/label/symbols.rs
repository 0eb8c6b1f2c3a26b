//! The TeX commands that maths may use, each with its letter in Unicode.

/// Decides a symbol's slant, and the space around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Variable,
    Upright,
    Operator,
    Relation,
}

const SMALL_GREEK: &str = "alpha α beta β gamma γ delta δ varepsilon ε epsilon ϵ zeta ζ eta η \
    theta θ vartheta ϑ iota ι kappa κ lambda λ mu μ mu µ nu ν xi ξ pi π rho ρ varrho ϱ sigma σ \
    varsigma ς tau τ upsilon υ varphi φ phi ϕ chi χ psi ψ omega ω ell ℓ";
const UPRIGHT: &str = "Gamma Γ Delta Δ Delta ∆ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ \
    Psi Ψ Omega Ω Omega \u{2126} infty ∞ partial ∂ nabla ∇ sum ∑ prod ∏ int ∫ ldots … dots … \
    prime ′ circ ∘ dagger † star ⋆ ast ∗ perp ⊥ langle ⟨ rangle ⟩ lfloor ⌊ rfloor ⌋ lceil ⌈ \
    rceil ⌉ Vert ‖ uparrow ↑ downarrow ↓";
const OPERATORS: &str = "times × cdot ⋅ cdot · pm ± mp ∓ div ÷ oplus ⊕ otimes ⊗";
const RELATIONS: &str = "leq ≤ geq ≥ neq ≠ approx ≈ sim ∼ simeq ≃ equiv ≡ propto ∝ ll ≪ gg ≫ \
    in ∈ rightarrow → leftarrow ← leftrightarrow ↔ Rightarrow ⇒ mid ∣";

/// Short names, and the commands that they stand for.
const ALIASES: [(&str, &str); 6] = [
    ("le", "leq"),
    ("ge", "geq"),
    ("ne", "neq"),
    ("to", "rightarrow"),
    ("|", "Vert"),
    ("dots", "ldots"),
];

pub(super) const FUNCTIONS: [&str; 14] =
    ["log", "ln", "lg", "exp", "min", "max", "sin", "cos", "tan", "arg", "det", "lim", "Pr", "sup"];

/// Each with its combining mark.
pub(super) const ACCENTS: [(&str, char); 5] = [
    ("hat", '\u{302}'),
    ("tilde", '\u{303}'),
    ("bar", '\u{304}'),
    ("overline", '\u{305}'),
    ("dot", '\u{307}'),
];

#[derive(Clone, Copy)]
pub(super) struct Symbol {
    pub(super) command: &'static str,
    pub(super) letter: char,
    pub(super) class: Class,
}

impl Symbol {
    pub(super) fn of_command(name: &str) -> Option<Self> {
        let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |(_, full)| full);
        Self::all().find(|symbol| symbol.command == name)
    }

    pub(super) fn of_letter(letter: char) -> Option<Self> {
        Self::all().take_while(|_| !letter.is_ascii()).find(|symbol| symbol.letter == letter)
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        let lists = [
            (SMALL_GREEK, Class::Variable),
            (UPRIGHT, Class::Upright),
            (OPERATORS, Class::Operator),
            (RELATIONS, Class::Relation),
        ];
        lists.into_iter().flat_map(|(list, class)| {
            let mut words = list.split(' ');
            std::iter::from_fn(move || {
                Some(Self { command: words.next()?, letter: words.next()?.chars().next()?, class })
            })
        })
    }
}
