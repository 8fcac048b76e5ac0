-- The key of an email with an internationalised domain becomes its Punycode form.
-- SQL cannot compute that, so userme rewrites email_folded after this migration.
SELECT 1;
