//! Refuses to make TCP sockets, with a seccomp filter.
//!
//! Landlock governs only `bind` and `connect`, and only for plain TCP. That leaves `listen` on an
//! unbound socket, TCP Fast Open, which connects in `sendto`, and multipath TCP. All of these need
//! a socket first.

use std::collections::BTreeMap;
use std::env::consts::ARCH;
use std::io;

use rustix::io::Errno;
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition,
    SeccompFilter, SeccompRule, TargetArch,
};

/// One way to call the kernel. A 64-bit machine also runs 32-bit programs, whose calls have other
/// numbers.
struct Abi {
    /// The machines that have it, by Rust's names.
    machines: &'static [&'static str],
    /// Its `AUDIT_ARCH` value, by which a filter knows it.
    id: u32,
    /// The numbers of `socket` and of `io_uring_setup`. A ring makes sockets with no system call.
    socket: &'static [i64],
    ring: &'static [i64],
    /// The number of `socketcall`, whose arguments lie in memory, where a filter cannot read them.
    socketcall: Option<i64>,
}

const X86_64: u32 = 0xC000_003E;
/// The bit that marks a call of the x32 ABI, which has the id of x86-64.
const X32: i64 = 0x4000_0000;
const ABIS: [Abi; 5] = [
    Abi {
        machines: &["x86_64", "x86"],
        id: X86_64,
        socket: &[41, X32 | 41],
        ring: &[425, X32 | 425],
        socketcall: None,
    },
    Abi {
        machines: &["x86_64", "x86"],
        id: 0x4000_0003,
        socket: &[359],
        ring: &[425],
        socketcall: Some(102),
    },
    Abi {
        machines: &["aarch64", "arm"],
        id: 0xC000_00B7,
        socket: &[198],
        ring: &[425],
        socketcall: None,
    },
    Abi {
        machines: &["aarch64", "arm"],
        id: 0x4000_0028,
        socket: &[281],
        ring: &[425],
        socketcall: None,
    },
    Abi { machines: &["riscv64"], id: 0xC000_00F3, socket: &[198], ring: &[425], socketcall: None },
];

const AF_INET: u64 = 2;
const AF_INET6: u64 = 10;
/// A socket of this family falls back to TCP.
const AF_SMC: u64 = 43;
const SOCK_STREAM: u64 = 1;
/// The bits of a socket's type that are not flags, such as `SOCK_CLOEXEC`.
const SOCK_TYPE_MASK: u64 = 0xF;
/// The first argument of `socketcall` that stands for `socket`.
const SYS_SOCKET: u64 = 1;

/// Whether there is a filter for this kind of machine.
pub fn has_filter() -> bool {
    abis().next().is_some()
}

/// Binds the calling thread, and all that it starts, for good.
pub fn refuse_tcp() -> io::Result<()> {
    abis().try_for_each(|abi| {
        let filter = abi.filter().map_err(io::Error::other)?;
        seccompiler::apply_filter(&filter).map_err(io::Error::other)
    })
}

fn abis() -> impl Iterator<Item = &'static Abi> {
    ABIS.iter().filter(|abi| abi.machines.contains(&ARCH))
}

impl Abi {
    /// The filter for the calls of this ABI. It lets those of any other through.
    fn filter(&self) -> Result<BpfProgram, BackendError> {
        let refusal = SeccompAction::Errno(Errno::ACCESS.raw_os_error().cast_unsigned());
        let filter =
            SeccompFilter::new(self.rules()?, SeccompAction::Allow, refusal, TargetArch::x86_64)?;
        let mut program = BpfProgram::try_from(filter)?;
        // `seccompiler` knows no 32-bit ABI, and kills a process that calls by another than the
        // filter's. That would end every program of a compiler that emits 32-bit code.
        for instruction in &mut program {
            if instruction.k == X86_64 {
                instruction.k = self.id;
            } else if instruction.k == u32::from(SeccompAction::KillProcess) {
                instruction.k = SeccompAction::Allow.into();
            }
        }
        Ok(program)
    }

    /// The calls to refuse, by number. One with no rule is refused whatever its arguments.
    fn rules(&self) -> Result<BTreeMap<i64, Vec<SeccompRule>>, BackendError> {
        let argument =
            |index, test, value| SeccompCondition::new(index, SeccompCmpArgLen::Dword, test, value);
        let first_is = |value| argument(0, SeccompCmpOp::Eq, value);
        let is_stream = argument(1, SeccompCmpOp::MaskedEq(SOCK_TYPE_MASK), SOCK_STREAM)?;
        let tcp = vec![
            SeccompRule::new(vec![first_is(AF_INET)?, is_stream.clone()])?,
            SeccompRule::new(vec![first_is(AF_INET6)?, is_stream])?,
            SeccompRule::new(vec![first_is(AF_SMC)?])?,
        ];
        let any_socket = vec![SeccompRule::new(vec![first_is(SYS_SOCKET)?])?];
        let mut rules = BTreeMap::from_iter(self.socketcall.map(|call| (call, any_socket)));
        rules.extend(self.socket.iter().map(|call| (*call, tcp.clone())));
        rules.extend(self.ring.iter().map(|call| (*call, Vec::new())));
        Ok(rules)
    }
}
