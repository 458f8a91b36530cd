//! Turns a schema's doc comment into Markdown in which it stays text.
//!
//! Comments are reStructuredText, or before QEMU 5.2 a markup of QEMU's own. Paragraphs, lists,
//! literals and examples carry over. All else is escaped and all other indentation dropped, so
//! nothing becomes a doctest, an intra-doc link or HTML.

use crate::error::is_invisible;
use crate::syntax::starts_section;

/// `text` as a code span.
pub(super) fn code(text: &str) -> String {
    format!("`{}`", text.replace('`', "'"))
}

/// `text` as a single line of prose.
pub(super) fn one_line(text: &str) -> String {
    let mut markdown = String::new();
    push_prose(&mut markdown, &visible(text));
    markdown
}

/// The first paragraph of a comment, if it has any.
pub(super) fn summary(doc: &str) -> Option<String> {
    let paragraph = doc.trim_start().split("\n\n").next()?;
    Some(from_schema(paragraph)).filter(|summary| !summary.is_empty())
}

pub(super) fn from_schema(doc: &str) -> String {
    if doc.is_empty() {
        return String::new();
    }
    let doc = visible(doc);
    let lines: Vec<_> = doc.split('\n').collect();
    let mut page = Page::default();
    let mut rest = &lines[..];
    while let [line, following @ ..] = rest {
        rest = &following[page.push(line, following)..];
    }
    page.text
}

/// Replaces tabs, control codes and whatever else could disguise the text.
fn visible(text: &str) -> String {
    let is_hidden = |c| c != '\n' && is_invisible(c);
    let bytes = text.as_bytes();
    // A plain loop, since this runs unoptimised over every comment.
    let mut plain = 0;
    while plain < bytes.len() && matches!(bytes[plain], b' '..=b'~' | b'\n') {
        plain += 1;
    }
    if plain == bytes.len() {
        text.to_owned()
    } else {
        text.replace('\t', "    ").replace(is_hidden, " ")
    }
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_ascii_start().len()
}

fn is_blank(line: &str) -> bool {
    line.trim_ascii_start().is_empty()
}

/// Splits a list item into its marker and its text.
fn list_item(text: &str) -> Option<(&str, &str)> {
    let is_number =
        |digits: &[u8]| (1..4).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit);
    if !matches!(text.as_bytes(), [b'-' | b'*' | b'0'..=b'9', ..]) {
        return None;
    }
    let (marker, rest) = text.split_once(' ')?;
    match marker.as_bytes() {
        b"-" | b"*" => Some(("-", rest)),
        [digits @ .., b'.'] if is_number(digits) => Some((marker, rest)),
        _ => None,
    }
}

#[derive(Default)]
struct Page {
    text: String,
    /// Whether the next line goes on with the last paragraph or item, and at what indentation.
    continuation: Option<usize>,
}

impl Page {
    /// Adds a line, and tells how many of the `following` it took with it.
    fn push(&mut self, line: &str, following: &[&str]) -> usize {
        let text = line.trim_ascii();
        let count = |goes_on: &dyn Fn(&str) -> bool| {
            following.iter().take_while(|next| goes_on(next)).count()
        };
        let indented = || count(&|next| is_blank(next) || indentation(next) > indentation(line));
        match text.as_bytes() {
            [] => self.continuation = None,
            // QEMU's manual leaves these out too.
            [b'T', b'O', b'D', b'O', b':', ..] => return count(&|next| !is_blank(next)),
            [b'-', b'>', ..] | [b'<', b'-', ..] => {
                let length = count(&|next| !is_blank(next));
                self.literal(&[&[line], &following[..length]].concat());
                return length;
            }
            b"Example:" | b"Examples:" => {
                let length = count(&|next| !starts_section(next));
                return self.example(text, &following[..length]);
            }
            [b'.', b'.', b' ', ..] if text.contains("::") => {
                return self.directive(&text[3..], &following[..indented()]);
            }
            [.., b':', b':'] => {
                self.prose(&text[..text.len() - 1]);
                let length = indented();
                self.literal(&following[..length]);
                return length;
            }
            _ => self.prose(text),
        }
        0
    }

    fn directive(&mut self, directive: &str, block: &[&str]) -> usize {
        let (name, argument) = directive.split_once("::").unwrap_or((directive, ""));
        self.continuation = None;
        match name {
            "qmp-example" => {
                let options = block
                    .iter()
                    .map(|line| line.trim_ascii())
                    .take_while(|line| line.starts_with(':'));
                let title = options
                    .clone()
                    .find_map(|option| option.strip_prefix(":title:"));
                self.example(
                    &format!("Example:{}", title.unwrap_or_default()),
                    &block[options.count()..],
                );
                return block.len();
            }
            "code" | "code-block" | "table" | "list-table" => {
                self.literal(block);
                return block.len();
            }
            "admonition" => self.prose(&format!("{argument}:")),
            _ => self.prose(&format!("{}:{argument}", crate::names::title_case(name))),
        }
        0
    }

    fn example(&mut self, title: &str, lines: &[&str]) -> usize {
        self.continuation = None;
        self.prose(title);
        self.literal(lines);
        lines.len()
    }

    fn start_block(&mut self) {
        if !self.text.is_empty() {
            self.text.push_str("\n\n");
        }
    }

    fn prose(&mut self, mut text: &str) {
        if text.trim_start().is_empty() {
            return;
        }
        if let Some((marker, rest)) = list_item(text) {
            self.start_block();
            self.text.push_str(marker);
            self.text.push(' ');
            (self.continuation, text) = (Some(marker.len() + 1), rest);
        } else if let Some(indent) = self.continuation.filter(|_| !starts_section(text)) {
            self.text.push('\n');
            self.text.push_str(&" ".repeat(indent));
        } else {
            self.start_block();
            self.continuation = Some(0);
        }
        push_prose(&mut self.text, text);
    }

    fn literal(&mut self, lines: &[&str]) {
        let filled = lines.iter().filter(|line| !is_blank(line));
        let Some(margin) = filled.map(|line| indentation(line)).min() else {
            return;
        };
        let dedented: Vec<_> = lines
            .iter()
            .map(|line| line.get(margin..).unwrap_or_default())
            .collect();
        let body = dedented.join("\n");
        // No run of backticks inside can be as long as this.
        let fence = "`".repeat(body.matches('`').count().max(2) + 1);
        self.start_block();
        self.text.push_str(&format!(
            "{fence}text\n{}\n{fence}",
            body.trim_matches('\n')
        ));
        self.continuation = None;
    }
}

/// Appends running text with its white space collapsed, its literals kept, and the rest escaped.
fn push_prose(markdown: &mut String, text: &str) {
    let text = text.trim();
    let bytes = text.as_bytes();
    let leading_digits = bytes
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    let (mut copied, mut at) = (0, 0);
    while at < bytes.len() {
        let byte = bytes[at];
        let follows_space = at > 0 && matches!(bytes[at - 1], b' ' | b'\n');
        let replacement = match byte {
            b' ' | b'\n' if follows_space => Some((String::new(), 1)),
            b'\n' => Some((" ".to_owned(), 1)),
            b'`' | b'@' => {
                literal_span(&text[at..], at > 0 && bytes[at - 1].is_ascii_alphanumeric())
            }
            b':' => role(&text[at..]).map(|length| (String::new(), length)),
            b'h' if at + 4 < bytes.len() && bytes[at + 3] == b'p' => link(&text[at..]),
            _ => None,
        };
        if let Some((replacement, length)) = replacement {
            markdown.push_str(&text[copied..at]);
            if replacement.starts_with('`') && markdown.ends_with('`') {
                markdown.push(' ');
            }
            markdown.push_str(&replacement);
            at += length;
            copied = at;
            continue;
        }
        let is_markup = match byte {
            b'\\' | b'`' | b'*' | b'_' | b'[' | b']' | b'<' | b'>' | b'|' | b'~' | b'&' => true,
            // At the start of a line these make a list, a heading or rustdoc's title.
            b'#' | b'+' | b'-' | b'=' | b'%' | b':' => at == 0,
            b'.' | b')' => {
                at > 0 && at == leading_digits && matches!(bytes.get(at + 1), None | Some(b' '))
            }
            _ => false,
        };
        if is_markup {
            markdown.push_str(&text[copied..at]);
            markdown.push('\\');
            copied = at;
        }
        at += 1;
    }
    markdown.push_str(&text[copied..]);
}

/// A leading `@name`, or text in backticks, as a code span; and the length that it had.
fn literal_span(text: &str, follows_word: bool) -> Option<(String, usize)> {
    if let Some(rest) = text.strip_prefix('@') {
        let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_');
        let name = rest[..end.unwrap_or(rest.len())].trim_end_matches('-');
        return (!follows_word && !name.is_empty()).then(|| (code(name), name.len() + 1));
    }
    let quote = if text.starts_with("``") { "``" } else { "`" };
    let (inside, _) = text[quote.len()..].split_once('`')?;
    let length = inside.len() + 2 * quote.len();
    let is_closed = text[quote.len() + inside.len()..].starts_with(quote);
    (is_closed && !inside.trim().is_empty()).then(|| (code(&inside.replace('\n', " ")), length))
}

/// A leading web address as a link, and the length that it had.
fn link(text: &str) -> Option<(String, usize)> {
    if !text.starts_with("http://") && !text.starts_with("https://") {
        return None;
    }
    let end = text.find(|c: char| !c.is_ascii_alphanumeric() && !"-._~:/?#@!$&+,;=%()".contains(c));
    let address = &text[..end.unwrap_or(text.len())];
    // A closing parenthesis belongs to the sentence, unless the address opened one.
    let ends_sentence = |c| ".,;:".contains(c) || (c == ')' && !address.contains('('));
    let address = address.trim_end_matches(ends_sentence);
    Some((format!("<{address}>"), address.len()))
}

/// The length of a leading role such as `:ref:`, which says how to link the literal after it.
fn role(text: &str) -> Option<usize> {
    let rest = text
        .strip_prefix(':')?
        .trim_start_matches(|c: char| c.is_ascii_lowercase());
    (rest.starts_with(":`") && rest.len() + 1 < text.len()).then(|| text.len() - rest.len() + 1)
}
