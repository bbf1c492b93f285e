#!/bin/sh
# UNTESTED: never run on macOS. Builds target/packages/Attacca.app; needs `brew install librsvg`.
set -eu
cd "$(dirname "$0")/../.."

cargo build --release --locked
version=$(target/release/attacca --version | cut -d ' ' -f 2)
app=target/packages/Attacca.app
icons=target/packages/attacca.iconset
rm -rf "$app" "$icons"
mkdir -p "$app/Contents/MacOS" "$app/Contents/Resources" "$icons"

cp target/release/attacca "$app/Contents/MacOS"
cp LICENSE-* assets/fonts/*.txt "$app/Contents/Resources"
sed "s/@VERSION@/$version/" packaging/macos/Info.plist >"$app/Contents/Info.plist"
for size in 16 32 128 256 512; do
    rsvg-convert -w "$size" packaging/attacca.svg -o "$icons/icon_${size}x$size.png"
    rsvg-convert -w $((size * 2)) packaging/attacca.svg -o "$icons/icon_${size}x$size@2x.png"
done
iconutil -c icns "$icons" -o "$app/Contents/Resources/attacca.icns"
codesign --force --sign "${SIGNING_IDENTITY:--}" "$app"
