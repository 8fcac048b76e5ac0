use std::{any::Any, ffi::OsString, path::Path, sync::Arc};

use anyhow::{Context, Result, anyhow, ensure};
use config::{Map, Value, ValueKind};
use serde::de::DeserializeOwned;

use crate::{
    layers::{self, Overrides},
    rules,
    schema::Settings,
    typed,
};

type ReadSection = fn(&str, Option<Value>, &Overrides) -> Result<Arc<dyn Any + Send + Sync>>;

/// Reads the settings: defaults, then the file, then the variables.
#[derive(Default)]
pub struct Loader {
    sections: Vec<(&'static str, ReadSection)>,
}

impl Loader {
    /// Also reads the section `name`, for [`Settings::section`].
    pub fn declare<T: DeserializeOwned + Send + Sync + 'static>(&mut self, name: &'static str) {
        self.sections.push((name, |name, value, overrides| {
            let absent = || typed::attempt::<T>(name, Value::new(None, ValueKind::Nil)).ok();
            if let Some(none) = value.is_none().then(absent).flatten() {
                return Ok(Arc::new(none));
            }
            let value = value.unwrap_or_else(|| Map::<String, Value>::new().into());
            Ok(Arc::new(typed::read::<T>(name, value, overrides)?))
        }));
    }

    /// From `file`, if there is one, and the variables of this process.
    pub fn load(&self, file: Option<&Path>) -> Result<Settings> {
        let read =
            |path| layers::read(path).with_context(|| format!("cannot read {}", path.display()));
        let toml = file.map(read).transpose()?.unwrap_or_default();
        let mut settings = self.layer(&toml, std::env::vars_os())?;
        settings.file = file.map(Path::to_owned);
        Ok(settings)
    }

    /// From `toml` alone.
    pub fn parse(&self, toml: &str) -> Result<Settings> {
        self.layer(toml, std::iter::empty())
    }

    fn layer(
        &self,
        toml: &str,
        variables: impl Iterator<Item = (OsString, OsString)>,
    ) -> Result<Settings> {
        let (mut tree, overrides) = layers::merge(toml, variables)?;
        let mut declared = Vec::new();
        for (name, read) in &self.sections {
            ensure!(
                is_free(name),
                "the section {name} is one of userme's own; choose another name"
            );
            declared.push((*name, read, tree.remove(*name)));
        }
        // Ours first, so that a misspelt section is reported as that, and not as a missing one.
        let mut settings: Settings = typed::read("", tree.into(), &overrides)?;
        rules::check(&settings).map_err(|invalid| anyhow!("setting {invalid}"))?;
        for (name, read, value) in declared {
            settings.sections.push((name, read(name, value, &overrides)?));
        }
        Ok(settings)
    }
}

fn is_free(name: &str) -> bool {
    let probe = Map::from([(name.to_owned(), Value::from(""))]);
    typed::attempt::<Settings>("", probe.into()).is_err_and(|error| error.is_unknown_key())
}

#[cfg(test)]
mod tests;
