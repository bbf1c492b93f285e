#!/bin/sh
# Builds a Debian package and a portable archive in target/packages.
# Usage: packaging/linux/build.sh [PROGRAM]. Without a program, it builds the release.
set -eu
umask 022
root=$(cd "$(dirname "$0")/../.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

"$root/scripts/set-up" binutils dpkg-dev
if [ $# = 0 ]; then
    cargo build --manifest-path "$root/Cargo.toml" --release --locked
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
usr=$work/package/usr
install -D --strip "${1:-$target/release/attacca}" "$usr/bin/attacca"
version=$("$usr/bin/attacca" --version | cut -d ' ' -f 2)

share() { install -D -m 644 "$1" "$usr/share/$2"; }
"$usr/bin/attacca" manuals "$work/manuals"
gzip -9n "$work"/manuals/*.1
install -D -m 644 -t "$usr/share/man/man1" "$work"/manuals/*.1.gz
share "$work/manuals/attacca.bash" bash-completion/completions/attacca
share "$work/manuals/attacca.fish" fish/vendor_completions.d/attacca.fish
share "$work/manuals/_attacca" zsh/vendor-completions/_attacca
share "$root/packaging/attacca.svg" icons/hicolor/scalable/apps/attacca.svg
share "$root/packaging/linux/attacca.desktop" applications/attacca.desktop
share "$root/packaging/linux/attacca.xml" mime/packages/attacca.xml
share "$root/README.md" doc/attacca/README.md
cp -R "$root/docs" "$root"/LICENSE-* "$usr/share/doc/attacca"
cat "$root/LICENSE-MIT" "$root"/assets/fonts/*.txt >"$usr/share/doc/attacca/copyright"

mkdir -p "$target/packages"
name=attacca-$version-$(uname -m)-linux
tar -czf "$target/packages/$name.tar.gz" --owner=0 --group=0 --sort=name \
    -C "$work/package" --transform "s/^usr/$name/" usr

# dpkg-shlibdeps wants a source package around it, and can't see what the window loads as it opens.
mkdir "$work/debian" "$work/package/DEBIAN"
touch "$work/debian/control"
linked=$(cd "$work" && dpkg-shlibdeps -O "$usr/bin/attacca")
loaded=$(paste -s -d , "$root/packaging/window-libraries" | sed 's/,/, /g')
cat >"$work/package/DEBIAN/control" <<END
Package: attacca
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-The Attacca contributors}${DEBEMAIL:+ <$DEBEMAIL>}
Installed-Size: $(du -sk "$usr" | cut -f 1)
Depends: ${linked#shlibs:Depends=}, $loaded
Recommends: xdg-desktop-portal | zenity, fonts-noto-core
Section: sound
Priority: optional
Description: audio editor that knows the score
 Attacca aligns recorded takes to a MIDI or MusicXML score, stacks them bar by
 bar, finds slips, and joins the best passes into one performance.
END
dpkg-deb --root-owner-group --build "$work/package" "$target/packages" >/dev/null
ls "$target"/packages/*
