//! The `calendar` family.
