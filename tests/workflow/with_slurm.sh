#!/usr/bin/env bash
# with_slurm.sh COMMAND...: runs the command against a private one-node SLURM on loopback.
# The cluster's record of finished jobs is left in ./slurm-jobs.txt.
set -euo pipefail
PATH=$PATH:/usr/sbin

# The daemons listen on whatever the host's name resolves to.
host=$(hostname -s)
if [[ $(getent ahostsv4 "$(hostname)" | head -n 1) != 127.* ]]; then
    echo "error: $(hostname) does not resolve to loopback, so a test cluster would be exposed" >&2
    exit 2
fi

# Socket paths are short, and munged wants folders that others can enter.
folder=$(mktemp -d /tmp/slurm.XXXXXX)
chmod 755 "$folder"
pids=()
stop() {
    timeout 10 scancel --user "$(id -un)" 2>/dev/null || true
    for ((i = ${#pids[@]} - 1; i >= 0; i--)); do
        kill "${pids[i]}" 2>/dev/null || true
        wait "${pids[i]}" 2>/dev/null || true
    done
    rm -rf "$folder"
}
export SLURM_CONF=$folder/slurm.conf
trap stop EXIT

mkdir "$folder"/{state,spool,bin}
(umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
read -r controller_port node_port < <(python3 -c '
import socket
sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(one.getsockname()[1] for one in sockets))')

cat >"$SLURM_CONF" <<CONFIG
ClusterName=kuranet
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=$PWD/slurm-jobs.txt
ProctrackType=proctrack/linuxproc
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
EnforcePartLimits=ALL
ReturnToService=2
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=test Nodes=ALL Default=YES State=UP
CONFIG

# Snakemake's job-step plugin drops SLURM_CONF before it calls srun.
printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$folder/bin/srun"
chmod +x "$folder/bin/srun"
PATH=$folder/bin:$PATH

await() {
    for _ in {1..100}; do
        if eval "$1" 2>/dev/null; then return; fi
        sleep 0.3
    done
    echo "error: gave up waiting for: $1" >&2
    tail -n 20 "$folder"/*.log >&2
    exit 1
}
munged --foreground --force --key-file "$folder/munge.key" --socket "$folder/munge.socket" \
    --pid-file "$folder/munged.pid" --seed-file "$folder/munge.seed" &>"$folder/munged.log" &
pids+=($!)
await "[[ -S $folder/munge.socket ]]"
slurmctld -D &>"$folder/slurmctld.log" &
pids+=($!)
slurmd -D &>"$folder/slurmd.log" &
pids+=($!)
await '[[ $(sinfo --noheader --format %T) == idle ]]'

# A waiting Snakemake ignores SIGTERM.
timeout -k 5 600 "$@"
