#!/usr/bin/env bash
# One map, shared among several machines. A requeued job resumes, on however many it then has.
# usage: sbatch [--nodes N] nodes.sbatch INPUT OUTPUT_FOLDER [OPTION...]
#SBATCH --job-name=slipface-nodes
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# A rank uses all the cores of its node. With GPUs, ask for a task for each.
exec srun --mpi=pmix --cpu-bind=none --kill-on-bad-exit "${SLIPFACE_MPI:-slipface-mpi}" run "$1" --output "$2" \
  --checkpoint-every 10 --resume --progress plain "${@:3}"
