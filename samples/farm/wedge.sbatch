#!/usr/bin/env bash
# A wedge: one simulation for each combination of angle and substeps. A requeued task resumes.
# usage: sbatch wedge.sbatch INPUT OUTPUT_FOLDER [OPTION...]
#SBATCH --job-name=slipface-wedge
#SBATCH --array=0-5
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

angles=(28 34 40)
substep_counts=(20 80)
angle=${angles[SLURM_ARRAY_TASK_ID % ${#angles[@]}]}
substeps=${substep_counts[SLURM_ARRAY_TASK_ID / ${#angles[@]}]}

# With exec, Slurm's SIGTERM reaches slipface, which saves a checkpoint.
exec "${SLIPFACE:-slipface}" run "$1" --output "$2/angle${angle}_substeps$substeps" \
  --angle "$angle" --substeps "$substeps" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --checkpoint-every 10 --resume --progress plain "${@:3}"
