// Words that say nothing of a post's subject. The lists in this file are model-written.
import { createRequire } from 'node:module';

const listOf = (words: string): string[] => words.trim().split(/\s+/);

/** The package's English list has many words that make news, such as fire, bill and world. */
const ENGLISH = listOf(`
  able about above across actually after again against ago ain all almost along already also although always among amp
  and another any anybody anymore anyone anything anyway anywhere are aren around away back became because become
  becomes been before behind being below beside besides between both but came can cannot cant come comes coming could
  couldnt did didnt does doesnt doing done dont down due during each either else enough especially etc even ever every
  everybody everyone everything everywhere few finally for from further gave get gets getting give given gives giving
  goes going gone gonna got gotta had has have havent having her here hers herself hes him himself his how however ill
  including instead into isnt its itself ive just keep keeps kinda knew know knows least less let lets like literally
  look looked looking looks lot lots made make makes making many may maybe might mine more most much must myself near
  nearly need needed needs neither never nobody none nor not nothing now off often okay once one ones only onto other
  others our ours ourselves out over own per perhaps please pls plz probably put quite rather really said same saw say
  saying says see seeing seem seems seen several shall she shes should since some somebody someone something sometimes
  soon still such sure take taken takes taking tell than thank thanks that thats the their theirs them themselves then
  there theres these they theyre thing things think thinking this tho those though thought through thru thx til till
  told too took toward towards tried try trying under unless until upon use used using very via wanna want wanted wants
  was wasnt way well went were what whatever whats when where whether which while who whom whose why will with within
  without wont would yall yeah yep yes yet you your youre yours yourself today tonight tomorrow yesterday
  ass aww bitch bro btw dm damn dude fuck fuckin fucking guys haha hahaha hahahaha hehe hello hey hmm idk imo lmao lmfao lol nah omg ooh shit
  smh tbh ugh wow wtf yay http https www
  am an as at be by do go he hi if im in is it me my no of oh ok on or pm rt mt so to up ur us we`);

/** What posts have that the package's lists lack, as those come from edited prose. */
const CHAT: Record<string, string> = {
  ar: 'يا إلا وانا اللي انا انت الله اللهم والله يعني عشان علي الي اذا ايش وش مو مش بس شي كذا لي لك ولا يارب',
  de: 'grad halt hab nen gibts gerade eigentlich einfach',
  es: 'jaja jajaja jajajaja gracias hola cosa gente quiero quieres vas dos sea mierda alguien mañana favor vida años año',
  fr: 'mdr ptdr jsuis trop vraiment faire fais veux vais faut merci quand ouais gens bah oui sais suis dire voir jamais',
  id: 'aja gak nggak udah gue gua aku kalo banget nya sih deh dong nih tuh kak yang emang gitu gini wkwk wkwkwk tau bgt jd',
  ja: `今日 明日 昨日 今回 今年 自分 本当 時間 最近 最後 最初 一緒 一番 一人 普通 絶対 全部 全然 気持 大丈夫 感じ 以上 場合
    本日 笑笑 ダメ 失礼 出来 美味 可愛 面白 必要 意味 結構 多分 無理 今度 毎日 現在 是非 お願い フォロー ツイート リツイート リプ フォロワー マジ ホント`,
  ko: '진짜 너무 그냥 정말 내가 나는 나도 오늘 지금 이거 근데 이제 많이 같은 있는 하는 없는 하고 사람 생각 아니 우리 존나',
  pt: `pra pro pras vou vcs voce tava tô tá mim gente cara mano kkk kkkk kkkkk tbm mto hj queria acho ficar fica fico sair
    alguém ninguém dias amanhã porra merda caralho puta pqp mds vida pessoa falar fala deu deus vamos vontade`,
  ru: 'это этот вообще просто очень ещё еще щас типа блин хочу могу',
  th: `ค่ะ คะ ครับ นะ นะคะ มัน คน กู มึง ผม ฉัน คุณ พี่ น้อง นี่ นั่น ไหม มั้ย ไหน ทำ ดู ดี รู้ บอก คิด ตอน แค่ จริง เหมือน เอา ใคร ใช่
    ล่ะ อ่ะ แหละ จ้า เค้า ไง กำลัง ทำไม ทำให้ สำหรับ ตัว หน่อย บ้าง เนี่ย พอ วันนี้ ตอนนี้ ขอบคุณ ไม่มี ไม่ได้ ที่จะ ก็ได้`,
  tl: 'lang yung naman talaga kasi wala pala sana din rin',
  tr: 'bir bile artık sadece güzel iyi yok var değil olsun böyle öyle',
  zh: '一个 没有 真的 觉得 知道 现在 今天 就是 不是 这个 還是 一個 沒有 覺得 現在 這個 什麼 因為 我們 自己',
};

/** Too common to be a subject alone, but part of many names: new york, world cup, happy birthday. */
export const WEAK_WORDS: ReadonlySet<string> = new Set(
  listOf(`
    amazing ask awesome bad beautiful believe best better big bit bring call called care change check cool cute day days
    early end far feel feeling feels find fine first follow found free friend friends full fun girl good great guess guy
    happy hard hate head hear help high home hope hour hours job kind last late later latest leave left life little live
    long love man mean means minutes miss month months morning name new news next nice night number old open part people
    person photo pic place play point post pretty read ready real remember right set show soo sorry start started stay
    stop stuff talk team three time times top true tweet two update video wait waiting watch watching week weeks whole
    wish woman work working world wrong year years
    american black city comments daily dear everyday funny green group house image national north posted send sir south
    east west states supposed tag tired unfortunately united updates weird white win
    monday tuesday wednesday thursday friday saturday sunday weekend january february march april june july august
    september october november december jan feb mar apr jun jul aug sep sept oct nov dec utc gmt`),
);

let packaged: Record<string, string[] | undefined> | undefined;
const byLanguage = new Map<string, ReadonlySet<string>>();

/** English words are in every set, as posts in every language have some. */
export function stopWordsOf(language: string): ReadonlySet<string> {
  packaged ??= createRequire(import.meta.url)('stopwords-iso') as Record<string, string[]>;
  const known = Object.hasOwn(packaged, language) ? language : 'en';
  let words = byLanguage.get(known);
  if (!words) {
    const own = known === 'en' ? [] : [...(packaged[known] ?? []), ...listOf(CHAT[known] ?? '')];
    words = new Set([...ENGLISH, ...own]);
    byLanguage.set(known, words);
  }
  return words;
}
