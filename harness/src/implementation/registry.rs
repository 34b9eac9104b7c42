//! The built-in reference implementations. This is the only file that names a language.

use std::sync::Arc;

use conform_protocol::{Description, Implementation, Request, Response};

use super::REFERENCE;
use crate::problem::Problem;

fn members() -> Vec<Box<dyn Implementation>> {
    vec![
        #[cfg(feature = "reference")]
        Box::new(brim_ref::Brim::implementation()),
        #[cfg(feature = "reference")]
        Box::new(silk_ref::Silk::implementation()),
        #[cfg(feature = "reference")]
        Box::new(argon_ref::Argon::implementation()),
        #[cfg(feature = "reference")]
        Box::new(maxon_ref::Maxon::implementation()),
    ]
}

/// The fence tags that `reference` runs.
pub fn reference_languages() -> Vec<String> {
    members().iter().flat_map(|member| member.describe().languages).collect()
}

/// All the reference implementations as one.
pub fn reference() -> Result<Arc<dyn Implementation>, Problem> {
    let members: Vec<_> = members().into_iter().map(|member| (member.describe(), member)).collect();
    if members.is_empty() {
        return Err(Problem::error(
            "this build of conform has no reference implementation; \
             name an implementation, or build with the cargo feature `reference`",
        ));
    }
    Ok(Arc::new(Registry { members }))
}

struct Registry {
    members: Vec<(Description, Box<dyn Implementation>)>,
}

impl Registry {
    fn member_for(&self, request: &Request) -> Option<&dyn Implementation> {
        let found = self.members.iter().find(|(it, _)| it.languages.contains(&request.language));
        found.map(|(_, member)| &**member)
    }
}

impl Implementation for Registry {
    fn describe(&self) -> Description {
        let descriptions = || self.members.iter().map(|(description, _)| description);
        let mut whole = Description::new(REFERENCE, env!("CARGO_PKG_VERSION"), "")
            .with_features(descriptions().flat_map(|member| &member.features));
        whole.languages = descriptions().flat_map(|member| member.languages.clone()).collect();
        whole
    }

    fn run(&self, request: &Request) -> Response {
        self.member_for(request).map_or_else(Response::unsupported, |it| it.run(request))
    }

    fn run_bytes(&self, request: &Request, source: &[u8]) -> Response {
        self.member_for(request)
            .map_or_else(Response::unsupported, |it| it.run_bytes(request, source))
    }
}
