import type { Random } from './random.js';
import type { Feeling, Theme } from './themes.js';

type Phrases = Record<Feeling, string[]>;

/** `_` stands for the subject, and `*` for an adjective. */
const OPENINGS: Phrases = {
  positive: [
    '_ is *!',
    'Honestly, _ was *.',
    'I love _, it is just *.',
    'So happy with _ today.',
    'Did not expect _ to be this *!',
    'Really enjoying _, * from start to finish.',
    'Good morning! _ is looking *.',
    'Can we talk about how * _ is?',
    '_ made my day. Simply *.',
    'Still smiling about _, it was *.',
    'Big thanks to everyone behind _, * job.',
    'Highly recommend _, it is *.',
  ],
  neutral: [
    'Reading about _ on the way to work.',
    'Does anyone have details on _?',
    'An update on _ is expected tomorrow.',
    'Here is a summary of _.',
    'Tonight we discuss _.',
    'Notes on _, part two.',
    'Five things to know about _.',
    'Who else is following _?',
    'New post: a look at _.',
    'Questions about _ can be sent until Friday.',
  ],
  negative: [
    '_ is *.',
    'Ugh, _ was * again.',
    'I hate _, it is just *.',
    'So disappointed with _ today.',
    'How is _ still this *?',
    'Sick and tired of _. Just *.',
    '_ ruined my day. Simply *.',
    'Not happy about _ at all, it was *.',
    'Sorry, but _ is a mess. Truly *.',
    'Still angry about _, it was *.',
  ],
};

const ADJECTIVES: Phrases = {
  positive: ['amazing', 'brilliant', 'wonderful', 'fantastic', 'great', 'awesome', 'lovely', 'excellent', 'perfect'],
  neutral: [''],
  negative: ['terrible', 'awful', 'horrible', 'dreadful', 'bad', 'pathetic', 'frustrating', 'disappointing', 'useless'],
};

const EMOJI: Phrases = {
  positive: ['😍', '🎉', '😊', '👏', '🙌', '✨'],
  neutral: ['👀', '📌', '🗓️'],
  negative: ['😞', '😡', '😭', '👎', '😩'],
};

const OTHER_LANGUAGES: Record<string, Phrases> = {
  ja: {
    positive: ['今日は最高の一日でした！', 'これは本当に素晴らしい。', '楽しすぎて時間を忘れた。'],
    neutral: ['詳細は明日発表されます。', 'これから駅に向かいます。', '今夜八時から始まります。'],
    negative: ['本当にがっかりした。', 'また遅れている、最悪だ。', '今日はもう疲れた。'],
  },
  ar: {
    positive: ['يوم جميل ورائع مع الأصدقاء', 'سعيد جدا بهذا الخبر', 'تجربة ممتازة، شكرا لكم'],
    neutral: ['سيتم الإعلان عن التفاصيل غدا', 'يبدأ البرنامج في الساعة الثامنة', 'هل لدى أحد معلومات؟'],
    negative: ['تجربة سيئة للغاية', 'تأخير جديد، هذا مزعج', 'أشعر بخيبة أمل كبيرة'],
  },
  es: {
    positive: ['¡Qué maravilla de día!', 'Me encanta, de lo mejor del año.', 'Muy feliz con la noticia.'],
    neutral: ['Mañana habrá más detalles.', 'Empieza a las ocho.', '¿Alguien tiene información?'],
    negative: ['Qué desastre, otra vez.', 'Muy decepcionado con todo esto.', 'Ya no aguanto más.'],
  },
  pt: {
    positive: ['Que dia maravilhoso!', 'Adorei, foi incrível.', 'Muito feliz com a notícia.'],
    neutral: ['Mais detalhes amanhã.', 'Começa às oito da noite.', 'Alguém sabe o horário?'],
    negative: ['Que decepção, de novo.', 'Foi horrível, não recomendo.', 'Não aguento mais isso.'],
  },
  fr: {
    positive: ['Quelle belle journée !', 'J’adore, c’est magnifique.', 'Bravo à toute l’équipe.'],
    neutral: ['Plus de détails demain.', 'Ça commence à vingt heures.', 'Quelqu’un a des infos ?'],
    negative: ['Quelle déception.', 'Encore en retard, c’est pénible.', 'Vraiment nul aujourd’hui.'],
  },
  de: {
    positive: ['Was für ein schöner Tag!', 'Einfach großartig, danke.', 'Ich freue mich riesig.'],
    neutral: ['Details folgen morgen.', 'Es beginnt um acht Uhr.', 'Weiß jemand mehr dazu?'],
    negative: ['Schon wieder zu spät, ärgerlich.', 'Wirklich enttäuschend.', 'Das war furchtbar.'],
  },
};

/** One or two sentences that show `feeling`. Only the English ones are about the subject. */
export function writeSentences(
  random: Random,
  language: string,
  feeling: Feeling,
  theme: Theme,
  subject: string,
): string {
  const phrases = OTHER_LANGUAGES[language];
  let text = phrases ? random.pick(phrases[feeling]) : writeOpening(random, feeling, subject);
  if (!phrases && random.chance(0.6)) text += ` ${random.pick(theme[random.chance(0.85) ? feeling : 'neutral'])}`;
  return random.chance(0.25) ? `${text} ${random.pick(EMOJI[feeling])}` : text;
}

function writeOpening(random: Random, feeling: Feeling, subject: string): string {
  const opening = random.pick(OPENINGS[feeling]);
  const startsSentence = opening.startsWith('_') || opening.includes('! _');
  return opening
    .replace('*', random.pick(ADJECTIVES[feeling]))
    .replace('_', startsSentence ? subject.charAt(0).toUpperCase() + subject.slice(1) : subject);
}
