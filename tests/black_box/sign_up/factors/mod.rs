//! Second factors. `interop/factors.test.mjs` tries them with Chromium, oathtool and CloudBase's SDK.

mod codes;
mod imports;
mod managing;
mod methods;
mod passkeys;
mod required;
mod rig;
mod support;
