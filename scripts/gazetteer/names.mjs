// What the published lists lack: everyday names, regions in local scripts, and names that mislead.

/** Countries and regions. */
export const AREAS = {
  AE: 'UAE, Emirates, الإمارات',
  AU: 'NSW, Qld, Tasmania',
  BR: 'Brasil',
  CA: 'Ontario, Quebec, Newfoundland, PEI, Yukon, Vancouver Island',
  CD: 'DRC, DR Congo, RDC, Democratic Republic of Congo, Democratic Republic of the Congo',
  CI: 'Ivory Coast',
  CN: `PRC, 北京, 上海, 广东, 廣東, 江苏, 浙江, 山东, 河南, 河北, 四川, 湖北, 湖南, 福建, 安徽, 辽宁, 陕西, 山西, 江西, 云南, 贵州,
    广西, 黑龙江, 吉林, 甘肃, 新疆, 内蒙古, 中华人民共和国`,
  CZ: 'Czech Republic',
  DE: 'NRW',
  ES: 'Catalunya, Cataluña, Euskadi, País Vasco, Canarias, Tenerife, Gran Canaria, Mallorca, Asturias, Galicia',
  GB: `UK, Great Britain, Britain, England, Scotland, Wales, Cymru, Northern Ireland, N Ireland,
    North Wales, South Wales, Yorkshire, Midlands, Sussex, Essex,
    Surrey, Kent, Cornwall, Devon, Cheshire, Berkshire, Merseyside, Greater Manchester, 英国`,
  ID: 'Jawa, Sumatera, Sumatra, Kalimantan, Sulawesi, Bali, Jabar, Jateng, Jatim',
  IN: 'Bharat, Delhi NCR, Orissa, Tamilnadu, Goa',
  JP: `Nippon, にほん, にっぽん, 北海道, 青森, 岩手, 宮城, 秋田, 山形, 福島, 茨城, 栃木, 群馬, 埼玉, 千葉, 東京, 神奈川, 新潟, 富山,
    石川, 福井, 山梨, 長野, 岐阜, 静岡, 愛知, 三重, 滋賀, 京都, 大阪, 兵庫, 奈良, 和歌山, 鳥取, 島根, 岡山, 広島, 山口, 徳島, 香川,
    愛媛, 高知, 福岡, 佐賀, 長崎, 熊本, 大分, 大分県, 宮崎, 鹿児島, 沖縄, 関東, 関西, 近畿, 九州, 四国, 東北, 北陸, 東海, 信州, 都内, 首都圏,
    北関東, 南関東, 中国地方, 中部地方, 山陰, 西日本, 東日本, とうきょう, おおさか, かながわ, さいたま, ほっかいどう, Kanto, Kansai, Kyushu`,
  KR: `Korea, Republic of Korea, 한국, 경기도, 강원도, 충청북도, 충청남도, 전라북도, 전라남도, 경상북도, 경상남도, 제주도, 충북, 충남,
    전북, 전남, 경북, 경남`,

  MM: 'Burma',
  MO: 'Macau, Macao',
  HK: 'Hong Kong, 香港',
  OM: 'سلطنة عمان',
  JO: 'المملكة الأردنية الهاشمية',
  CO: 'Bogotá DC',
  AR: 'Ciudad Autónoma de Buenos Aire, Capital Federal',
  MX: 'CDMX, Edomex, Estado de México',
  MY: 'Penang, Pulau Pinang',
  NL: 'Holland, The Netherlands',
  NZ: 'Aotearoa',
  PH: 'Pilipinas, Republic of the Philippines, Metro Manila, Calabarzon, Luzon, Visayas, Mindanao',
  PS: 'Palestine, West Bank, Gaza, فلسطين',
  RU: 'Russian Federation, РФ, Сибирь, Урал, Татарстан, Башкортостан, Подмосковье, Московская область',
  SA: 'KSA, Saudi, Kingdom of Saudi Arabia, السعودية, القصيم, عسير, المنطقة الشرقية, الأحساء, جازان',
  SZ: 'Swaziland',
  TH: 'ประเทศไทย',
  TR: 'Turkey, Türkiye',
  TW: 'Taiwan, 台湾, 台灣, 臺灣',
  US: `USA, United States of America, EEUU, EUA, 米国, アメリカ, New England, Midwest, Pacific Northwest, PNW, SoCal, NorCal,
    Bay Area, Silicon Valley, Long Island, Washington, Florida, Montana, Maryland, New Mexico, DC`,
  VN: 'Viet Nam',
};

/** Abbreviations that are clear when they stand by themselves. Most others are also words, or another country's. */
export const SAFE_CODES = {
  AR: 'Bs As, CABA',
  BR: 'BR, RJ, SP, MG',
  JP: 'JP, JPN',
  MX: 'MX',
  NZ: 'NZ',
  PH: 'PH',
  TH: 'ไทย',
  US: 'US, AZ, CT, FL, IL, KS, KY, LA, NC, NH, NJ, NM, NV, NY, TX, VT, WI, WV, WY, Calif, Fla',
};

/** Nicknames, districts, and the cities that people nearly always mean although a namesake is as large. */
export const CITIES = {
  BR: 'Rio de Janeiro, Sampa, Floripa',
  DE: 'Frankfurt, München, Köln',
  ES: 'Barcelona, Sevilla',
  CA: 'Vancouver',
  FR: 'Paris',
  GB: 'Manchester, LDN',
  ID: 'Jogja, Jogjakarta, Jabodetabek',
  IN: 'Bangalore, Bombay, Calcutta, Gurugram, Bhubaneswar, Kochi, Hyderabad',
  IT: 'Roma, Milano, Torino, Napoli, Firenze, Venezia',
  JP: '渋谷, 新宿, 池袋, 秋葉原, 原宿, 湘南, 博多',
  KR: '서울',
  PT: 'Lisboa',
  RU: 'Питер, СПб, Мск',
  SA: 'مكة, Makkah, المدينة المنورة',
  TH: 'BKK, กรุงเทพ, กทม',
  US: `NYC, New York, Los Angeles, San Francisco, San Diego, San Antonio, St Louis, Philly, HTX, ATX, Vegas, ATL, DFW, NOLA, Bronx, Manhattan,
    Hollywood, Twin Cities`,
  VN: 'Saigon, Sài Gòn, Hà Nội',
  ZA: 'Joburg, Jozi',
};

/** Countries whose addresses end in the ISO 3166-2 letters of a region, as in "Perth, WA". */
export const CODED_REGIONS = ['AU', 'BR', 'CA', 'MX', 'US'];

/** Places that are also common words or first names. They count by themselves, but not among other words. */
export const ALSO_WORDS = `Reading, Phoenix, Buffalo, Aurora, Charlotte, Madison, Regina, Sofia, Salvador, Natal, Jordan, Chad, Miranda, Guinea, Mali, Para, Parana, Lima, Colon, Leon, Santos, Serra, Contagem, Cork, Derby, Hull, Kent, Lincoln, Orlando,
  Austin, Toyota, Queens, Plano, Saga, Sabah, Acre, Marche, Paulista, Mesa, Toledo, Rosario, Posadas, Corrientes, Pasto, Puebla, Medina, Sale, Essen, Halle, Stoke,
  Garland, Irving, Chandler, Gilbert, Henderson, Raleigh, Kota, Salem, Surat, Puri, Malang, Serang, Padang, Medan, Sakarya, Ordu,
  Aydin, Konya, Vladimir, Владимир, Орёл, 大分, حائل, المدينة, مسقط`;

/** Names that need an area beside them: the lists favour one country, but people often mean another, or no place. */
export const TOO_CLOSE_TO_CALL = `Georgia, Victoria, Punjab, Kashmir, Jersey, Congo, Cali, Santiago, Kingston, Hamilton, Alexandria,
  Mobile, Nice, Island, Pool, Police, Wedding, Barking, Mentor, Opportunity, Spring, Swords, Sunrise, Mountain,
    Retreat, Paramount, Seaside, Tequila, Mascara, Torrent, Savage, Sparks, Canton, Hermosa, Reforma, Quarto, Negara, Latina,
    Split, Bath, Male, Batman, Independence, Enterprise, Surprise, Orange, Liberty, Union, Federal, Delta, Plateau,
  Rivers, Centre, Center, Centro, Central, Capital, North, South, East, West, Northern, Southern, Eastern, Western, North East,
  North West, South East, South West, Northeast, Northwest, Southeast, Southwest, Norte, Sur, Sul, Nord, Sud, Est, Ouest, Oriental,
  Littoral, Coast, Maritime, Distrito Federal, Amazonas, La Paz, Libertad, La Libertad, Esperanza, Progreso, Victory, Mercedes,
  Santa Cruz, Santa Maria, San Juan, San Pedro, Concord, Providence, University, Downtown, Midtown, Uptown, Old Town, Chinatown,
  City Centre, City Center, West End, Metro, Springs, Lakes, Highland, Borders, Reunion, Mission, Temple, Normal, Imperial,
  Commonwealth, Universal, Eden, Olympus, Arcadia, Valhalla, Avalon, Babylon, Zion, Sparta, Troy, Gotham, Metropolis, Antarctica,
  中央, 中央区, 北区, 南区, 西区, 東区, 港区, 中区, 中部, 大和, 日常, 太陽, 太平, 平和, 東方, 天王, 海南, 青春, 大学, 大學, 未来`;

/** Never a country, although a town or a country has the name, or a part of it. */
export const NOT_PLACES = `Earth, World, Worldwide, Global, Planet, Universe, Moon, Mars, Venus, Jupiter, Saturn, Neptune, Pluto,
  Mercury, Heaven, Hell, Paradise, Home, Here, There, Nowhere, Somewhere, Everywhere, Anywhere, Online, Internet, Love, Hope,
  She, He, Her, Him, They, Them, The, And, Of, To, My, Wonderland, Neverland, Atlantis, Tierra, Terra, Luna, Lua, Mundo, Casa,
  Paraíso, Dunia, Bumi, Asia, Africa, Europe, Europa, Oceania, Pacific, Atlantic, Caribbean, America, Americas, North America,
  South America, Latin America, Central America, Middle East, Bermuda Triangle, United States of Africa, 日本語, 地球, 世界, 宇宙, 天国, 地獄, 自宅`;
