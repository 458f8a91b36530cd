//! Build conditions: the value of `if`.

use std::fmt;

use crate::limits;

/// How the peer must have been built for an item to exist.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Condition {
    /// A configuration symbol, or a C expression that says more than symbols can.
    Symbol(String),
    /// Every operand holds.
    All(Vec<Condition>),
    /// At least one holds.
    Any(Vec<Condition>),
    /// The operand does not hold.
    Not(Box<Condition>),
}

pub(crate) fn is_symbol(text: &str) -> bool {
    !text.is_empty()
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

impl Condition {
    /// Reads a string condition: a symbol or, as up to QEMU 6.1, a C expression.
    pub(crate) fn from_text(text: &str) -> Self {
        let mut rest = text;
        let parsed = c_operands(&mut rest, "||", 0).filter(|_| rest.trim().is_empty());
        parsed.unwrap_or_else(|| Self::Symbol(text.trim().to_owned()))
    }

    /// Like `All` or `Any`, but a single operand stands for itself.
    pub(crate) fn join(mut operands: Vec<Self>, operator: fn(Vec<Self>) -> Self) -> Self {
        if operands.len() == 1 {
            operands.remove(0)
        } else {
            operator(operands)
        }
    }
}

fn eat(rest: &mut &str, token: &str) -> bool {
    rest.trim_start()
        .strip_prefix(token)
        .map(|after| *rest = after)
        .is_some()
}

/// Reads operands joined by `operator`, which is `||` or `&&`.
fn c_operands(rest: &mut &str, operator: &str, depth: usize) -> Option<Condition> {
    let is_any = operator == "||";
    let mut operands = Vec::new();
    while operands.is_empty() || eat(rest, operator) {
        operands.push(if is_any {
            c_operands(rest, "&&", depth)
        } else {
            c_term(rest, depth)
        }?);
    }
    Some(Condition::join(
        operands,
        if is_any {
            Condition::Any
        } else {
            Condition::All
        },
    ))
}

fn c_term(rest: &mut &str, depth: usize) -> Option<Condition> {
    if depth > limits::EXPRESSION_DEPTH / 4 {
        return None;
    }
    if eat(rest, "!") {
        return Some(Condition::Not(Box::new(c_term(rest, depth + 1)?)));
    }
    if eat(rest, "(") {
        return c_operands(rest, "||", depth + 1).filter(|_| eat(rest, ")"));
    }
    let text = rest.trim_start();
    let end = text
        .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .unwrap_or(text.len());
    let word;
    (word, *rest) = text.split_at(end);
    match word {
        "" => None,
        "defined" => c_term(rest, depth + 1),
        symbol => Some(Condition::Symbol(symbol.to_owned())),
    }
}

/// As Rust's `cfg` would have it: `all(A, not(B))`.
impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (operator, operands) = match self {
            Self::Symbol(symbol) => return f.write_str(symbol),
            Self::Not(operand) => return write!(f, "not({operand})"),
            Self::All(operands) => ("all", operands),
            Self::Any(operands) => ("any", operands),
        };
        let operands: Vec<_> = operands.iter().map(Self::to_string).collect();
        write!(f, "{operator}({})", operands.join(", "))
    }
}
