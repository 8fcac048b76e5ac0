//! The wording of mail. A text template's first line is the subject.

use std::{fs, io::Read, path::Path};

use minijinja::{Environment, UndefinedBehavior, context};
use userme_domain::Channel;
use userme_ports::{Content, FactorEvent, Language};

const MAX_BYTES: u64 = 256 * 1024;

macro_rules! built_in {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../../templates/", $name)))),+] };
}

const BUILT_IN: [(&str, &str); 16] = built_in!(
    "code.en.txt",
    "code.en.html",
    "code.zh.txt",
    "code.zh.html",
    "changed.en.txt",
    "changed.en.html",
    "changed.zh.txt",
    "changed.zh.html",
    "invitation.en.txt",
    "invitation.en.html",
    "invitation.zh.txt",
    "invitation.zh.html",
    "factors.en.txt",
    "factors.en.html",
    "factors.zh.txt",
    "factors.zh.html"
);

pub(super) struct RenderedMail {
    pub(super) subject: String,
    pub(super) text: String,
    pub(super) html: String,
}

pub(super) struct Templates {
    environment: Environment<'static>,
    app: String,
}

impl Templates {
    /// A file in `directory` takes the place of the built-in one of its name. Each is rendered once, to find errors at start-up.
    pub(super) fn load(directory: Option<&Path>, app: String) -> Result<Self, String> {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        let built_in = BUILT_IN.map(|(name, source)| (name.to_owned(), source.to_owned()));
        for (name, source) in built_in.into_iter().chain(directory.map_or(Ok(Vec::new()), read)?) {
            environment.add_template_owned(name, source).map_err(|error| error.to_string())?;
        }
        let templates = Self { environment, app };
        let secret = "123456";
        let samples = [
            ("code", "code", Content::Code { code: secret.into(), expires_in: 600 }),
            ("invitation", "link", Content::Invitation { link: secret.into(), expires_in: 3600 }),
        ];
        for language in [Language::English, Language::Chinese] {
            templates.render(&Content::Changed(Channel::Mail), language, "a@b")?;
            templates.render(&Content::Factors(FactorEvent::Added), language, "a@b")?;
            for (kind, variable, content) in &samples {
                let mail = templates.render(content, language, "a@b")?;
                if !mail.text.contains(secret) || !mail.html.contains(secret) {
                    let tag = language_tag(language);
                    return Err(format!(
                        "the body of {kind}.{tag}.txt or .html lacks {{{{ {variable} }}}}"
                    ));
                }
            }
        }
        Ok(templates)
    }

    pub(super) fn render(
        &self,
        content: &Content,
        language: Language,
        address: &str,
    ) -> Result<RenderedMail, String> {
        let app = self.app.as_str();
        let (kind, values) = match content {
            Content::Code { code, expires_in } => (
                "code",
                context! { app, address, code => code.as_str(), minutes => expires_in / 60 },
            ),
            Content::Changed(channel) => {
                ("changed", context! { app, address, what => channel.noun() })
            }
            Content::Invitation { link, expires_in } => (
                "invitation",
                context! { app, address, link => link.as_str(), hours => expires_in / 3600 },
            ),
            Content::Factors(event) => {
                ("factors", context! { app, address, event => event.as_str() })
            }
            _ => return Err("there is no template for this kind of message".into()),
        };
        let part = |form: &str| {
            let template =
                self.environment.get_template(&format!("{kind}.{}.{form}", language_tag(language)));
            template
                .and_then(|template| template.render(values.clone()))
                .map_err(|error| error.to_string())
        };
        let text = part("txt")?;
        let (subject, text) = text.split_once('\n').unwrap_or((&text, ""));
        Ok(RenderedMail {
            subject: subject.trim().into(),
            text: text.trim().into(),
            html: part("html")?,
        })
    }
}

fn language_tag(language: Language) -> &'static str {
    if language == Language::Chinese { "zh" } else { "en" }
}

fn read(directory: &Path) -> Result<Vec<(String, String)>, String> {
    let unreadable = |path: &Path, error| format!("cannot read {}: {error}", path.display());
    let mut files = Vec::new();
    for entry in fs::read_dir(directory).map_err(|error| unreadable(directory, error))? {
        let entry = entry.map_err(|error| unreadable(directory, error))?;
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        if name.starts_with('.') || !(name.ends_with(".txt") || name.ends_with(".html")) {
            continue;
        }
        let known = BUILT_IN.map(|(name, _)| name);
        if !known.contains(&name.as_str()) {
            return Err(format!("{name} is not one of {}", known.join(", ")));
        }
        let mut source = String::new();
        fs::File::open(&path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_string(&mut source))
            .map_err(|error| unreadable(&path, error))?;
        if source.len() as u64 > MAX_BYTES {
            return Err(format!("{name} is larger than {MAX_BYTES} bytes"));
        }
        files.push((name, source.trim_start_matches('\u{feff}').to_owned()));
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(name: &str, source: &str) -> Result<Templates, String> {
        let directory = tempfile::tempdir().unwrap();
        fs::write(directory.path().join(name), source).unwrap();
        Templates::load(Some(directory.path()), "A<b>".into())
    }

    #[test]
    fn an_operators_template_is_used_and_text_stays_text() {
        let templates =
            with("code.zh.txt", "\u{feff}{{ app }} 登录\r\n\r\n{{ code }}\r\n").unwrap();
        let content = Content::Code { code: "402817".into(), expires_in: 600 };
        let mail = templates.render(&content, Language::Chinese, "{{code}}&'@b").unwrap();
        assert_eq!((mail.subject.as_str(), mail.text.as_str()), ("A<b> 登录", "402817"));
        assert!(mail.html.contains("A&lt;b&gt;") && mail.html.contains("{{code}}&amp;&#x27;@b"));
    }

    #[test]
    fn a_faulty_template_is_named_at_once() {
        for (name, source) in [
            ("code.en.html", "{{ code }} {{ cdoe }}"),
            ("changed.zh.txt", "{% if %}"),
            ("code.en.txt", "Subject\n\nno code"),
            ("code.html", "{{ code }}"),
        ] {
            let fault = with(name, source).err().unwrap();
            assert!(fault.contains(name), "{fault}");
        }
    }
}
