//! Gives the shared library the name by which programs load it.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let flag = match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => "-soname,libirsmd.so.0",
        Ok("macos") => "-install_name,@rpath/libirsmd.dylib",
        _ => return,
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{flag}");
}
