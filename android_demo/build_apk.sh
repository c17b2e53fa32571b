#!/usr/bin/env bash
# Builds a signed debug APK without Gradle or Google's SDK. See docs/guide/android.md.
#   PYTHON       a Python that has harembed
#   MODEL        a model file, or a shipped model's name
#   ACCEL_MODEL  the same, for phones with no gyroscope
. "$(dirname "$0")/common.sh"

need aapt2 aapt
need zipalign zipalign
need apksigner apksigner
need javac default-jdk-headless

main=$demo/app/src/main
work=$build/work
framework=$jars/apk/android-all.jar
# Android updates an app, and keeps its data, only if the key is the same. So the key lies outside
# the build folder, where Android Studio keeps its own, with the password that all debug keys have.
keystore=${KEYSTORE:-$HOME/.android/debug.keystore}

# A value from app/build.gradle, so that the two builds cannot disagree.
setting() {
    sed -nE "s/^ *$1 = '?([^']+)'?$/\1/p" "$demo/app/build.gradle"
}

rm -rf "$work"
mkdir -p "$work/classes"
"${PYTHON:-python3}" "$demo/export_models.py" "$work/generated" \
    --model "${MODEL:-}" --accel-model "${ACCEL_MODEL:-}"
fetch apk copy

# Gradle forbids the package in the manifest, and aapt2 requires it.
sed "s/<manifest /&package=\"$(setting namespace)\" /" "$main/AndroidManifest.xml" \
    >"$work/AndroidManifest.xml"
aapt2 compile --dir "$main/res" -o "$work/resources.zip"
aapt2 link -I "$framework" --manifest "$work/AndroidManifest.xml" --java "$work/generated" \
    --min-sdk-version "$(setting minSdk)" --target-sdk-version "$(setting targetSdk)" \
    --version-code "$(setting versionCode)" --version-name "$(setting versionName)" \
    --debug-mode -0 arsc -o "$work/unsigned.apk" "$work/resources.zip"

find_files '*.java' "$main/java" "$work/generated"
compile -g -cp "$framework" -d "$work/classes" "${found[@]}"
# Java is asked, because on macOS the program on the PATH is a stub outside the JDK.
jdk=$(java -XshowSettings:properties -version 2>&1 | sed -n 's/^ *java\.home = //p')
find_files '*.class' "$work/classes"
java -cp "$jars/apk/r8.jar" com.android.tools.r8.D8 --min-api "$(setting minSdk)" \
    --lib "$framework" --lib "$jdk" --output "$work" "${found[@]}"
(cd "$work" && aapt add unsigned.apk classes*.dex >/dev/null)
zipalign 4 "$work/unsigned.apk" "$work/aligned.apk"

if [ ! -e "$keystore" ]; then
    mkdir -p "$(dirname "$keystore")"
    keytool -genkeypair -keystore "$keystore" -storepass android -keypass android \
        -alias androiddebugkey -dname "CN=Android Debug,O=Android,C=US" \
        -keyalg RSA -keysize 2048 -validity 10950
fi
apksigner sign --ks "$keystore" --ks-pass pass:android --ks-key-alias androiddebugkey \
    --out "$work/signed.apk" "$work/aligned.apk"
mv "$work/signed.apk" "$apk"
echo "Built $apk"
