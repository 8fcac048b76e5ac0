//! A form with a file. The file goes to a nameless temporary one, which lasts no longer than its request.

use std::{
    fs::File,
    io::{Seek, Write},
};

use actix_multipart::Multipart;
use futures_util::TryStreamExt;
use sha2::{Digest, Sha256};
use userme_domain::Invalid;
use userme_web::{Form, FormError, MAX_FORM_BYTES};

use crate::{admin::Admin, fault::Fault};

pub(super) const MAX_FILE_MIB: usize = 100;
const MAX_FIELDS: usize = 20;

pub(super) struct Upload {
    pub(super) form: Form,
    pub(super) file: File,
    pub(super) digest: String,
}

impl Upload {
    pub(super) async fn read(admin: &Admin, mut body: Multipart) -> Result<Self, Fault> {
        let (mut form, mut upload) = (Form::default(), None);
        for _ in 0..MAX_FIELDS {
            let Some(mut field) = body.try_next().await.map_err(|_| Fault::Incomplete)? else {
                let (file, digest) = upload.ok_or_else(|| Invalid::new("file", "is missing"))?;
                return Ok(Self { form, file, digest });
            };
            let name = field.name().unwrap_or_default().to_owned();
            if name != "file" {
                let bytes = field.bytes(MAX_FORM_BYTES).await.map_err(|_| FormError::TooLarge)?;
                form.push(
                    name,
                    String::from_utf8_lossy(&bytes.map_err(|_| Fault::Incomplete)?).into_owned(),
                );
                continue;
            }
            // The form's key comes first, so a foreign form writes nothing to disk.
            admin.csrf_token().verify(&form)?;
            let (mut file, mut hash, mut size) =
                (tempfile::tempfile().map_err(Fault::internal)?, Sha256::new(), 0);
            while let Some(chunk) = field.try_next().await.map_err(|_| Fault::Incomplete)? {
                size += chunk.len();
                if size > MAX_FILE_MIB << 20 {
                    return Err(Fault::TooLarge { mib: MAX_FILE_MIB });
                }
                hash.update(&chunk);
                file.write_all(&chunk).map_err(Fault::internal)?;
            }
            file.rewind().map_err(Fault::internal)?;
            upload = Some((file, format!("{:x}", hash.finalize())));
        }
        Err(Fault::Incomplete)
    }
}
