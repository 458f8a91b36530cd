//! The feature `vm`, on each real QEMU.

mod common;
mod disks;
mod examples;
mod guest;
mod job_groups;
mod jobs;
mod launch;
mod migration;
mod process;
mod saving;
mod scripted;
mod tokio;
mod unplug;
