use super::row::ImportRow;
use crate::{Edit, Provider, User};

impl ImportRow {
    /// Leaves out the links that were removed here, and says whether there were any.
    pub(super) fn leave_out_removed_links(&mut self, user: &User) -> bool {
        let mut left_out = false;
        let lists = [&mut self.linked, &mut self.token_identities];
        for links in lists.into_iter().chain(&mut self.patch.providers) {
            left_out |= links.extract_if(.., |link| user.has_removed(link)).count() > 0;
        }
        if self.patch.open_id.value().is_some_and(|id| user.has_removed(&Provider::of_open_id(id)))
        {
            self.patch.open_id = Edit::Keep;
            left_out = true;
        }
        left_out
    }

    /// Gives the user the row's links. The caller validates the result.
    pub(super) fn apply_links(&mut self, user: &mut User) {
        let as_given = self.applies_as_given();
        let added_here = &user.ownership.added_links;
        let is_local = |link: &Provider| {
            let is_noted =
                !added_here.is_empty() && added_here.contains(&link.unique_key().digest());
            !as_given && (is_noted || link.meta.get("changed_by").is_some())
        };
        let links = &mut user.profile.providers;
        let identities = std::mem::take(&mut self.token_identities);
        // With the id, the row knows them all. A login that was given up must not find its old owner.
        if let (Some(first), Some(_)) = (identities.first(), &self.sub) {
            links.retain(|link| {
                link.id != first.id || is_among(link, &identities) || is_local(link)
            });
        }
        self.linked.extend(identities);
        match self.patch.providers.take() {
            Some(listed) if as_given || links.is_empty() => *links = listed,
            Some(listed) => {
                links.retain(|link| {
                    is_among(link, &listed) || is_among(link, &self.linked) || is_local(link)
                });
                for link in listed {
                    match links.iter_mut().find(|own| is_same(own, &link)) {
                        // A sign-in here has marked it as WeChat's, which the file does not know.
                        Some(own) if own.is_wechat() => {}
                        Some(own) => *own = link,
                        None => links.push(link),
                    }
                }
            }
            None => {}
        }
        for link in self.linked.drain(..) {
            if !is_among(&link, links) {
                links.push(link);
            }
        }
    }
}

fn is_same(one: &Provider, other: &Provider) -> bool {
    one.id == other.id && one.provider_user_id == other.provider_user_id
}

fn is_among(link: &Provider, links: &[Provider]) -> bool {
    links.iter().any(|other| is_same(other, link))
}
