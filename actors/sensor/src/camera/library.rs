//! Loads a maker's C library at run time.
#![allow(unsafe_code, reason = "a library's code runs as it is loaded")]

use std::ffi::c_void;
use std::path::PathBuf;

use libloading::Library;

/// Any of a library's objects.
pub type Handle = *mut c_void;

/// The first of `names` that the system's loader finds, which is never unloaded.
pub fn load(names: impl IntoIterator<Item = PathBuf>, advice: &str) -> Result<&'static Library, String> {
    let mut first = None;
    let mut obstacle = None;
    for name in names {
        // SAFETY: its initialisers are its maker's, and run in a process that may crash.
        match unsafe { Library::new(&name) } {
            Ok(library) => return Ok(Box::leak(Box::new(library))),
            Err(error) => {
                let cause = std::error::Error::source(&error).map(ToString::to_string).unwrap_or_default();
                // A loader that does not start with the name found the file, but not something that it needs.
                let is_there = name.is_file()
                    || (cfg!(target_os = "linux") && !cause.starts_with(&*name.to_string_lossy()));
                obstacle =
                    obstacle.or(is_there.then(|| format!("{} cannot be loaded: {cause}", name.display())));
            }
        }
        first.get_or_insert(name);
    }
    Err(obstacle.unwrap_or_else(|| format!("{} is missing; {advice}", first.unwrap_or_default().display())))
}

/// `name` on its own, and then where a Windows installer puts it.
pub fn on_windows(name: &str, variable: &str, folder: &str) -> Vec<PathBuf> {
    let installed = std::env::var_os(variable).map(|root| PathBuf::from(root).join(folder).join(name));
    [name.into()].into_iter().chain(installed).collect()
}

/// Declares a table of a library's functions, each found by its own name.
macro_rules! functions {
    ($table:ident { $(fn $name:ident($($argument:ty),*) $(-> $result:ty)?;)* }) => {
        pub struct $table {
            $(pub $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl $table {
            fn find_in(library: &'static libloading::Library) -> Result<Self, String> {
                Ok(Self {$(
                    // SAFETY: the signatures are those of the maker's headers.
                    $name: *unsafe { library.get(stringify!($name)) }
                        .map_err(|_| format!("its library lacks {}; install a newer one", stringify!($name)))?,
                )*})
            }
        }
    };
}
pub(super) use functions;
