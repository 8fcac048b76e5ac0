fn main() {
    // The macro that embeds migrations does not notice new ones by itself.
    println!("cargo::rerun-if-changed=../../migrations");
}
