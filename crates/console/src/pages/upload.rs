//! A multipart form. Its file is written to an unnamed temporary file, which goes when the request ends.

use std::{
    fs::File,
    io::{Seek, Write},
};

use actix_multipart::Multipart;
use futures_util::TryStreamExt;
use sha2::{Digest, Sha256};
use userme_domain::Invalid;
use userme_web::{Form, FormError, MAX_FORM_BYTES};

use crate::{error::ConsoleError, session::AdminSession};

pub(super) const MAX_FILE_MIB: usize = 100;
const MAX_FIELDS: usize = 20;

pub(super) struct Upload {
    pub(super) form: Form,
    pub(super) file: File,
    pub(super) digest: String,
}

impl Upload {
    pub(super) async fn read(
        admin: &AdminSession,
        mut body: Multipart,
    ) -> Result<Self, ConsoleError> {
        let mut form = Form::default();
        let mut upload = None;
        for _ in 0..MAX_FIELDS {
            let Some(mut field) = body.try_next().await.map_err(|_| ConsoleError::Incomplete)?
            else {
                let (file, digest) = upload.ok_or_else(|| Invalid::new("file", "is missing"))?;
                admin.check_again().await?;
                return Ok(Self { form, file, digest });
            };
            let name = field.name().unwrap_or_default().to_owned();
            if name != "file" {
                let bytes = field.bytes(MAX_FORM_BYTES).await.map_err(|_| FormError::TooLarge)?;
                form.push(
                    name,
                    String::from_utf8_lossy(&bytes.map_err(|_| ConsoleError::Incomplete)?)
                        .into_owned(),
                );
                continue;
            }
            // The CSRF token precedes the file, so a forged form writes nothing to disk.
            admin.csrf_token().verify(&form)?;
            let mut file = tempfile::tempfile().map_err(ConsoleError::internal)?;
            let mut hash = Sha256::new();
            let mut size = 0;
            while let Some(chunk) = field.try_next().await.map_err(|_| ConsoleError::Incomplete)? {
                size += chunk.len();
                if size > MAX_FILE_MIB << 20 {
                    return Err(ConsoleError::TooLarge { mib: MAX_FILE_MIB });
                }
                hash.update(&chunk);
                file.write_all(&chunk).map_err(ConsoleError::internal)?;
            }
            file.rewind().map_err(ConsoleError::internal)?;
            upload = Some((file, format!("{:x}", hash.finalize())));
        }
        Err(ConsoleError::Incomplete)
    }
}
