//! The pages at `/account`, over plain HTTP. `interop/pages.test.mjs` drives them in Chromium.

mod account;
mod brand;
mod codes;
mod common_passwords;
mod forgery;
mod limits;
mod policy;
mod providers;
mod rig;
mod sessions;

const ON: &str = "[pages]\nenabled = true\n";
const SIGN_IN: &str = "/account/sign-in";
