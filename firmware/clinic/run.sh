#!/usr/bin/env bash
# Runs the clinic on three emulated Cortex-M0s, through a relay that drops frames. In mid-run an
# emergency comes in, one controller is reset, and another is replaced by a blank one.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=firmware/clinic/build.sh
source firmware/clinic/build.sh
relay "$@"
