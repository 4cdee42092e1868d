/** Emoji and emoticons by valence, on VADER's scale of -4 to 4. The ratings are model-labelled. */
export const FACES: readonly [valence: number, faces: string][] = [
  [3, '<3 ❤ ♥ ♡ ❣ 😍 🥰 😘 😻 🤩 🥳 💕 💖 💗 💓 💞 💘 💝 💟 💙 💚 💛 💜 🧡 🤍 🤎 🩷 🩵 🫶 🎉 🎊 😊 ☺ 😁 😄 😃 😀 🤗'],
  [2, ':) :D 🙂 😇 😎 😋 😚 😙 😗 😺 😸 😽 😆 👍 👌 👏 🙌 💪 ✌ 🤘 🤙 💃 🕺 🏆 🥇 🎁 🎂 🎈 🥂 🍾 🍻 💐 🌹 🌸 🌺 🌻 🌷'],
  [2, '🌈 🌞 🌟 ⭐ ✨ 💫 💯 💋 🖤 👑 🍀'],
  [1, ';) :P 😉 😜 😝 😛 🤪 😌 😂 🤣 😹 🙏 🤞 🤝 🔥 🚀 ☀ 🎶 🎵 🥹 🤭 🤤 ✅'],
  [-1, '😐 😑 😶 😬 🙃 🤨 🥱 😪 😱 😭 🥴 😵 🤷 🙅 🫠 ❌ 🚫 ⚠ 📉'],
  [-2, ':( :/ ☹ 🙁 😕 😟 😔 😞 😢 😥 😓 😰 😨 😧 😦 😣 😖 😩 😫 😿 😾 😒 🙄 😤 🤦 🤒 🤕 🤥 🫤 🤡 👎 💩 🥀'],
  [-3, '😠 😡 🤬 👿 💢 🤢 🤮 🖕 💔'],
];
