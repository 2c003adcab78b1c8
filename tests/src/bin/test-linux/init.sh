#!/busybox sh
# shellcheck shell=sh
# The guest's first process. It mounts the host's files read-only, then runs the jobs that the host names.
set -eu
/busybox mkdir -p /bin /dev /host /proc
/busybox mount -t proc proc /proc
/busybox mount -t devtmpfs devtmpfs /dev
/busybox --install -s /bin
export PATH=/run/programs:/usr/sbin:/usr/bin:/sbin:/bin

for module in /modules/*; do
    insmod "$module"
done
share() {
    mount -t 9p -o "trans=virtio,version=9p2000.L,msize=512000,$3" "$1" "$2"
}
share root /host ro,cache=loose
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -t devtmpfs devtmpfs /host/dev
mount -t tmpfs tmpfs /host/run
mkdir /host/run/programs /host/run/shared
share programs /host/run/programs ro,cache=loose
share shared /host/run/shared cache=none
ip link set lo up
# USB/IP carries no suspend, and waking its virtual hub can fail.
echo -1 >/host/sys/module/usbcore/parameters/autosuspend
for hub in /host/sys/bus/usb/devices/usb*; do
    echo on >"$hub/power/control"
done

cd /host/run/shared
until ls /dev/vport*p1 >/dev/null 2>&1; do sleep 0.1; done
while read -r job; do
    {
        status=0
        chroot /host /bin/sh -ec "cd /run/shared; . ./$job.sh" >"$job.out" 2>&1 || status=$?
        echo $status >"$job.status"
    } &
done <"$(ls /dev/vport*p1)"
