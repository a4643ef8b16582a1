#!/bin/sh
# The guest's first and only process. Each step prints "step NAME: STATUS", and the host reads those lines.
/bin/busybox --install -s /bin
mkdir -p /proc /sys /dev /mnt /restored
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs dev /dev
for module in /modules/*; do insmod "$module"; done

export TAPE=/dev/nst0

appears() {
  for _ in $(seq 600); do
    [ -e "$1" ] && return
    sleep 0.1
  done
  return 1
}

find_drives() {
  appears /dev/sda
  appears $TAPE
  appears /dev/sr0
  for device in /sys/class/scsi_device/*/device; do echo "drive:" $(cat "$device/vendor" "$device/model"); done
}

partition_disk() {
  printf 'o\nn\np\n1\n2048\n+24M\nw\n' | fdisk -u /dev/sda
  appears /dev/sda1
}

write_files() {
  mke2fs -b 4096 /dev/sda1
  mount -t ext2 /dev/sda1 /mnt
  cp -r /payload /mnt
  umount /mnt
}

compare_mounted() {
  echo 3 >/proc/sys/vm/drop_caches
  mount -r -t "$1" "$2" /mnt
  diff -r /payload "/mnt/$3" && status=0 || status=1
  umount /mnt
  return $status
}

read_files() {
  compare_mounted ext2 /dev/sda1 payload
}

write_archives() {
  /opt/tar -c -C /payload first
  /opt/tar -c -b 128 -C /payload second
  /opt/tar -c -C /payload third
}

restore_second() {
  /opt/mt rewind
  /opt/mt fsf 1
  /opt/tar -x -b 128 -C /restored
  diff -r /payload/second /restored/second
}

space_between_archives() {
  /opt/mt eod
  /opt/mt status | grep 'File number=3'
  /opt/mt bsfm 2
  /opt/mt tell
  place=$(/opt/mt tell | tr -dc 0-9)
  /opt/tar -d -C /payload third
  /opt/mt rewind
  /opt/tar -d -C /payload first
  /opt/mt seek "$place"
  /opt/tar -d -C /payload third
}

append_fixed_blocks() {
  /opt/mt eod
  /opt/mt setblk 512
  dd if=/bin/busybox of=$TAPE bs=4096 count=8
  /opt/mt offline
  /opt/mt load
  /opt/mt fsf 3
  dd if=$TAPE of=/restored/blocks bs=65536
  head -c 32768 /bin/busybox | cmp - /restored/blocks
}

mount_disc() {
  compare_mounted iso9660 /dev/sr0 .
}

for step in find_drives partition_disk write_files read_files write_archives restore_second space_between_archives \
  append_fixed_blocks mount_disc; do
  (set -e; $step)
  echo "step $step: $?"
done
poweroff -f
