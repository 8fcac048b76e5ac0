use super::*;

fn settings(toml: &str, variables: &[(&str, &str)]) -> Result<Settings> {
    Loader::default().layer(toml, variables.iter().map(|(name, value)| (name.into(), value.into())))
}

#[test]
fn the_environment_overrides_the_file() {
    let variables = [
        ("USERME_ENV_ID", "007"),
        ("USERME_SERVER__CORS_ORIGINS", "https://a.example, https://b.example"),
        ("USERME_CLIENTS", r#"[{"id": "web"}]"#),
        ("USERME_ISSUERS__0__PROVIDER", "keycloak"),
        ("USERME_PORT_8080_TCP", "tcp://10.0.0.1:8080"),
    ];
    let settings =
        settings("env_id = 'file'\n[[issuers]]\nissuer = 'https://id.example'", &variables)
            .unwrap();
    assert_eq!((settings.env_id.as_str(), settings.clients[0].id.as_str()), ("007", "web"));
    assert_eq!(settings.server.cors_origins, ["https://a.example", "https://b.example"]);
    assert_eq!(settings.issuers[0].provider.as_deref(), Some("keycloak"));
}

#[test]
fn a_fault_names_its_key_and_quotes_no_secret() {
    let two =
        "[[issuers]]\nissuer = 'https://a.example'\n[[issuers]]\nissuer = 'https://b.example'";
    for (toml, variables, named) in [
        ("[server]\nlisen = 1", &[][..], "server.lisen"),
        ("[server]\nworkers = 0", &[], "server.workers"),
        ("[server]\ncors_origins = ['https://a.example/']", &[], "server.cors_origins"),
        ("[pages]\ncolor = '#fff}a{'", &[], "pages.color"),
        ("[pages]\nlogo = 'https://cdn.example/logo.png'", &[], "pages.logo"),
        ("[pages]\nname = ' '", &[], "pages.name"),
        ("refuse_statuses = ['ACTIVE']", &[], "refuse_statuses"),
        ("[database]\nurl = 'mysql://u:hunter2@db'", &[], "database.url"),
        ("[database]\nurl = postgres://u:hunter2@db", &[], "line 2"),
        ("[builtin_issuer]\nkey_secret = 'hunter2'", &[], "builtin_issuer.key_secret"),
        ("[[issuers]]\nissuer = 'not a url'", &[], "issuers[0].jwks_url"),
        (two, &[], "issuers[1].provider"),
        ("", &[("USERME_DATABASE_URL", "hunter2")], "USERME_DATABASE_URL"),
        ("", &[("USERME_SERVER__WORKERS", "many")], "server.workers (from USERME_SERVER__WORKERS)"),
    ] {
        let error = settings(toml, variables).err().unwrap().to_string();
        assert!(error.contains(named) && !error.contains("hunter2"), "{error}");
    }
}

#[test]
fn the_sample_file_loads_with_every_line_switched_on() {
    let sample = include_str!("../../../../userme.example.toml");
    assert_eq!(settings(sample, &[]).unwrap().issuers.len(), 0);
    // The sample has none, since someone would use it.
    let secret = [
        ("USERME_WEBHOOKS__0__SECRET", "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"),
        ("USERME_PAGES__ENABLED", "true"),
    ];
    assert_eq!(
        settings(&sample.replace("\n#", "\n").replace("\n ", "\n#").replacen("", "#", 1), &secret)
            .unwrap()
            .issuers
            .len(),
        1
    );
}

#[derive(Debug, serde::Deserialize)]
struct Gateway {
    secret: String,
    /// A path that the adapter opens itself.
    ca_file: Option<String>,
    #[serde(default)]
    retries: u8,
}

fn with_gateway<T: DeserializeOwned + Send + Sync + 'static>(
    toml: &str,
    variables: &[(&str, &str)],
) -> Result<Settings> {
    let mut loader = Loader::default();
    loader.declare::<T>("gateway");
    loader.layer(toml, variables.iter().map(|(name, value)| (name.into(), value.into())))
}

fn file_with(text: &str) -> (tempfile::NamedTempFile, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let path = file.path().display().to_string();
    (file, path)
}

#[test]
fn a_declared_section_is_read_like_our_own() {
    let (_file, path) = file_with("hunter2\n");
    let toml = format!("[gateway]\nsecret_file = '{path}'\nca_file = '/not/read'");
    let settings = with_gateway::<Gateway>(&toml, &[("USERME_GATEWAY__RETRIES", "3")]).unwrap();
    let gateway: &Gateway = settings.section("gateway").unwrap();
    assert_eq!(gateway.secret, "hunter2");
    assert_eq!((gateway.ca_file.as_deref(), gateway.retries), (Some("/not/read"), 3));
    assert!(settings.section::<Gateway>("other").is_err());
    let absent = with_gateway::<Option<Gateway>>("", &[]).unwrap();
    assert!(absent.section::<Option<Gateway>>("gateway").unwrap().is_none());
}

#[test]
fn a_fault_in_a_declared_section_is_named() {
    for (toml, variables, named) in [
        ("[gateway]\nsecret = 's'\nretrys = 1", &[][..], "setting gateway.retrys: unknown"),
        ("[gateway]\nsecret = 's'", &[("USERME_GATEWAY__X", "1")], "(from USERME_GATEWAY__X)"),
        ("[gateway]\nsecret = 's'\nretries = 'many'", &[], "setting gateway.retries: "),
        ("[gatway]\nsecret = 's'", &[], "setting gatway: unknown"),
        ("", &[], "secret"),
    ] {
        let error = with_gateway::<Gateway>(toml, variables).err().unwrap().to_string();
        assert!(error.contains(named), "{error}");
    }
    let mut loader = Loader::default();
    loader.declare::<Gateway>("server");
    assert!(loader.parse("").err().unwrap().to_string().contains("userme's own"));
}

#[test]
fn a_secret_comes_from_a_file_and_a_variable_still_wins() {
    const FROM_FILE: &str = "the secret in the file";
    const DIRECT: &str = "the secret given directly";
    let (_file, path) = file_with(&format!("{FROM_FILE}\r\n"));
    let by_file = ("USERME_BUILTIN_ISSUER__KEY_SECRET_FILE", path.as_str());
    let direct = ("USERME_BUILTIN_ISSUER__KEY_SECRET", DIRECT);
    for (toml, variables, secret) in [
        (format!("key_secret_file = '{path}'"), &[][..], FROM_FILE),
        (format!("key_secret = '{DIRECT}'"), &[by_file], FROM_FILE),
        ("key_secret_file = '/absent'".to_owned(), &[direct], DIRECT),
    ] {
        let settings = settings(&format!("[builtin_issuer]\n{toml}"), variables).unwrap();
        assert_eq!(settings.builtin_issuer.key_secret.as_deref(), Some(secret));
    }
    let both = settings("", &[by_file, direct]).err().unwrap();
    assert!(format!("{both:#}").contains("give only one"));

    let (_file, path) = file_with("https://keys.example/?key=k");
    let toml = format!("[[issuers]]\nissuer = 'i'\njwks_url_file = '{path}'");
    assert_eq!(
        settings(&toml, &[]).unwrap().issuers[0].jwks_url.as_ref().unwrap().query(),
        Some("key=k")
    );
}

#[test]
fn a_bad_secret_file_is_named_and_never_quoted() {
    let (_empty, empty) = file_with("\n");
    let (_wrong, wrong) = file_with("mysql://u:hunter2@db");
    for (path, reason) in
        [("/absent", "cannot read /absent"), (&empty, "is empty"), (&wrong, "must start with")]
    {
        let error =
            format!("{:#}", settings("", &[("USERME_DATABASE__URL_FILE", path)]).err().unwrap());
        assert!(
            error.starts_with("setting database.url_file (from USERME_DATABASE__URL_FILE): "),
            "{error}"
        );
        assert!(error.contains(reason) && !error.contains("hunter2"), "{error}");
    }
}

#[test]
fn each_kind_of_gateway_and_provider_reads_its_own_keys() {
    let secret = "A".repeat(32);
    let (_file, path) = file_with(&secret);
    let hook = format!("[sms]\nkind = 'hook'\nurl = 'http://localhost'\nsecret_file = '{path}'\n");
    let tencent = format!(
        "[sms]\nkind = 'tencent'\nsecret_id = 'i'\nsecret_key_file = '{path}'\napp_id = 14\n\
         sign_name = 's'\ntemplate_id = 1\nsecret = 'of another kind'\n"
    );
    let minutes = "USERME_SMS__TEMPLATE_HAS_MINUTES";
    for toml in [&hook, &tencent] {
        let settings = settings(toml, &[(minutes, "true")]).unwrap();
        assert_eq!(settings.phone_code_key(), Some(secret.clone()));
    }
    let github = format!(
        "oauth.redirect_urls = ['https://a.example/']\n[[providers]]\nid = 'p'\nkind = 'github'\n\
         client_id = 'c'\nclient_secret_file = '{path}'\n"
    );
    settings(&github, &[("USERME_PROVIDERS__0__CREATE_USERS", "true")]).unwrap();
    for (toml, variables, named) in [
        (hook.replace("hook", "aliyun"), &[][..], "setting sms.kind: "),
        (format!("{hook}sceret = 1"), &[], "setting sms.sceret: unknown"),
        (tencent, &[(minutes, "ten")], "sms.template_has_minutes (from USERME_SMS__TEMPLATE_HAS"),
        (format!("{github}issuer = 'https://a.example'"), &[], "providers[0].issuer: unknown"),
        (github.replace("github", "gitlab"), &[], "setting providers[0].kind: "),
    ] {
        let error = settings(&toml, variables).err().unwrap().to_string();
        assert!(error.contains(named), "{error}");
    }
}
