//! Shows a doc comment, which is Markdown. Its HTML stays text, and it can neither run nor fetch anything.

use crate::Page;
use maud::{Markup, PreEscaped};
use mm0_library::names::to_identifier;
use pulldown_cmark::{CowStr, Event, HeadingLevel, LinkType, Options, Parser, Tag, TagEnd, TextMergeStream};

pub fn first_paragraph(doc: &str) -> &str {
    doc.trim_start().split("\n\n").next().unwrap_or_default()
}

/// Up to the first full stop, or the like, that ends a word. One word alone is too little.
pub fn first_sentence(text: &str) -> &str {
    let text = first_paragraph(text);
    let is_end = |&(at, _): &(usize, &str)| {
        let is_in_code = || text[..at].matches('`').count() % 2 == 1;
        text[at + 1..].starts_with(char::is_whitespace) && text[..at].contains(' ') && !is_in_code()
    };
    text.match_indices(['.', '!', '?']).find(is_end).map_or(text, |(at, _)| &text[..=at])
}

fn is_web(address: &str) -> bool {
    ["https://", "http://", "mailto:"].iter().any(|scheme| address.starts_with(scheme))
}

fn link<'a>(address: impl Into<CowStr<'a>>) -> Event<'a> {
    Event::Start(Tag::Link { link_type: LinkType::Inline, dest_url: address.into(), title: "".into(), id: "".into() })
}

impl Page<'_> {
    pub fn comment(self, doc: &str) -> Markup {
        // For each open link, whether it is kept.
        let (mut events, mut links, mut is_code) = (Vec::new(), Vec::new(), false);
        let unwrapped = |event| if event == Event::SoftBreak { Event::Text(" ".into()) } else { event };
        for event in TextMergeStream::new(Parser::new_ext(doc, Options::ENABLE_TABLES).map(unwrapped)) {
            match event {
                Event::Html(text) | Event::InlineHtml(text) => events.push(Event::Text(text)),
                Event::Start(Tag::HtmlBlock) => events.push(Event::Start(Tag::Paragraph)),
                Event::End(TagEnd::HtmlBlock) => events.push(Event::End(TagEnd::Paragraph)),
                // The page's own headings come first.
                Event::Start(Tag::Heading { .. }) => events.push(Event::Start(Tag::Heading {
                    level: HeadingLevel::H3,
                    id: None,
                    classes: Vec::new(),
                    attrs: Vec::new(),
                })),
                Event::End(TagEnd::Heading(_)) => events.push(Event::End(TagEnd::Heading(HeadingLevel::H3))),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    let is_kept = *links.push_mut(is_web(&dest_url) && links.is_empty());
                    events.extend(is_kept.then(|| link(dest_url)));
                }
                Event::End(TagEnd::Link | TagEnd::Image) => {
                    events.extend((links.pop() == Some(true)).then_some(Event::End(TagEnd::Link)))
                }
                Event::Code(ref name)
                    if links.is_empty()
                        && let Some(&item) = self.site.named.get(&**name) =>
                {
                    events.extend([link(self.address_of(item)), event, Event::End(TagEnd::Link)])
                }
                Event::Text(text) if links.is_empty() && !is_code => self.link_labels(&text, &mut events),
                Event::Start(Tag::CodeBlock(_)) | Event::End(TagEnd::CodeBlock) => {
                    is_code = !is_code;
                    events.push(event);
                }
                _ => events.push(event),
            }
        }
        let mut text = String::new();
        pulldown_cmark::html::push_html(&mut text, events.into_iter());
        PreEscaped(text)
    }

    /// Metamath writes a link as `~ label` or `~ address`.
    fn link_labels(self, text: &str, events: &mut Vec<Event>) {
        let plain = |text: &str| Event::Text(text.to_owned().into());
        let mut pieces = text.split("~ ");
        events.extend(pieces.next().map(plain));
        for piece in pieces {
            let (label, rest) = piece.split_at(piece.find(' ').unwrap_or(piece.len()));
            let page = || self.site.named.get(&*to_identifier(label)).map(|&item| self.address_of(item));
            match is_web(label).then(|| label.to_owned()).or_else(page) {
                Some(address) => events.extend([link(address), plain(label), Event::End(TagEnd::Link), plain(rest)]),
                None => events.extend([plain("~ "), plain(piece)]),
            }
        }
    }
}
