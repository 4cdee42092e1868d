export type Feeling = 'positive' | 'neutral' | 'negative';

/** Hashtags that appear together, and what people say about them. */
export interface Theme extends Record<Feeling, string[]> {
  /** From -1 to 1. */
  mood: number;
  /** Each tag, with something in the singular that a post with that tag may be about. */
  tags: Record<string, string>;
}

/** Reads `Tag: subject; Tag: subject`, which keeps the lists below short enough to take in. */
function tags(list: string): Record<string, string> {
  return Object.fromEntries(list.split(';').map((entry) => entry.trim().split(': ')));
}

export const THEMES: Theme[] = [
  {
    mood: 0.25,
    tags: tags(`football: the second half; MatchDay: the derby; cricket: the run chase; tennis: the semi-final;
      basketball: the last quarter; marathon: the new course; cycling: the mountain stage; rugby: our defence;
      CupFinal: the final; TransferNews: the new signing; swimming: the relay; chess: the endgame; ⚽: the match`),
    positive: ['What a win!', 'So proud of this team.', 'Best game of the season.', 'Congratulations to them all!'],
    neutral: ['Line-ups are out at six.', 'Coverage starts in an hour.', 'The draw is on Friday.'],
    negative: ['We lost again.', 'The referee was a disgrace.', 'Another injury, I feel sick.', 'Embarrassing.'],
  },
  {
    mood: 0.6,
    tags: tags(`music: the new album; NowPlaying: this song; jazz: the late set; festival: the line-up;
      vinyl: this pressing; LiveMusic: the gig; hiphop: the mixtape; kpop: the comeback; piano: the recital;
      NewRelease: the single; opera: the second act; podcast: the latest episode; 🎵: this playlist`),
    positive: ['On repeat all day, I love it.', 'What a beautiful voice.', 'So excited for the tour!'],
    neutral: ['Doors open at seven.', 'Tickets go on sale on Monday.', 'The track list is on the site.'],
    negative: ['The sound was terrible.', 'Cancelled again, so sad.', 'Ticket prices are a rip-off.'],
  },
  {
    mood: 0.1,
    tags: tags(`AI: the new model; OpenSource: this library; coding: the code review; robotics: the robot demo;
      DataScience: this dataset; startup: the launch; gadgets: my new phone; security: the patch; cloud: the migration;
      SQL: this query; design: the redesign; streaming: the new pipeline; privacy: the new policy; DevOps: the release`),
    positive: ['It works perfectly, thank you!', 'Fast, simple and fun to use.', 'Great work by the team.'],
    neutral: ['The notes are on the blog.', 'Version two is due in March.', 'There is a talk on it tomorrow.'],
    negative: ['It crashed and I lost my work.', 'Slow, buggy and confusing.', 'The update broke everything.'],
  },
  {
    mood: 0.65,
    tags: tags(`coffee: this espresso; food: the new place on the corner; baking: my sourdough; pizza: this pizza;
      vegan: the lentil curry; brunch: the brunch menu; ramen: the broth; StreetFood: the night market; tea: this oolong;
      recipe: this recipe; chocolate: the chocolate cake; tacos: the taco truck; ☕: my morning coffee`),
    positive: ['Absolutely delicious.', 'The staff were lovely too.', 'Best meal I have had in ages!'],
    neutral: ['They open at eight.', 'It takes about forty minutes.', 'The menu changes on Sunday.'],
    negative: ['Cold, bland and overpriced.', 'The service was rude.', 'Now my stomach hurts.'],
  },
  {
    mood: -0.7,
    tags: tags(`traffic: the ring road; commute: my commute; TrainDelays: the morning train; outage: the network;
      roadworks: the diversion; parking: the car park; airport: the security queue; PowerCut: the power supply;
      CustomerService: the helpline; rent: the rental market; wifi: the office wifi; Monday: this Monday; 😡: this queue`),
    positive: ['Fixed at last, thank you!', 'The staff were kind and helpful.', 'Early for once, happy days.'],
    neutral: ['The next update is at noon.', 'Work continues until Thursday.', 'Check the timetable first.'],
    negative: ['Stuck for two hours, I hate this.', 'Late again and no apology.', 'Worst service ever.'],
  },
  {
    mood: -0.15,
    tags: tags(`weather: the forecast; rain: this rain; heatwave: this heat; snow: the snow; storm: the storm;
      climate: the climate report; flooding: the flood response; AirQuality: the air today; energy: the energy plan;
      solar: the solar farm; recycling: the recycling scheme; wind: the wind; 🌧️: the weather`),
    positive: ['Glad that everyone is safe.', 'Good news for a change!', 'It turned into a gorgeous day.'],
    neutral: ['Figures are published on Tuesday.', 'It moves east overnight.', 'The map is updated hourly.'],
    negative: ['Really worried about the damage.', 'Cold, tired and miserable.', 'It keeps getting worse.'],
  },
  {
    mood: -0.1,
    tags: tags(`Bitcoin: the Bitcoin price; crypto: the crypto market; stocks: my portfolio; economy: the outlook;
      inflation: the price of groceries; jobs: the job market; housing: the housing plan; budget: the budget;
      SmallBusiness: this quarter; earnings: the earnings call; RemoteWork: working from home; tax: the tax form`),
    positive: ['Best week of the year!', 'Feeling good about the future.', 'Happy that I was patient.'],
    neutral: ['Markets open at nine.', 'The report is due on Wednesday.', 'Analysts meet next week.'],
    negative: ['Lost money again.', 'I cannot afford this, it hurts.', 'What a horrible crash.'],
  },
  {
    mood: 0.3,
    tags: tags(`movies: the sequel; gaming: the new level; books: this novel; anime: the new season; art: the exhibition;
      SeasonFinale: the finale; theatre: the play; comedy: the stand-up show; IndieGame: the demo; poetry: this poem;
      documentary: the documentary; BoardGames: game night; fashion: the collection; comics: the last issue`),
    positive: ['I laughed the whole way through.', 'A masterpiece, go and see it!', 'Loved every minute.'],
    neutral: ['It runs for two hours.', 'Part two comes out in May.', 'An interview follows at ten.'],
    negative: ['The ending ruined it.', 'So boring that I fell asleep.', 'A waste of time and money.'],
  },
  {
    mood: 0.7,
    tags: tags(`travel: this trip; photography: the light this evening; sunset: the sunset; hiking: the ridge trail;
      beach: the beach; nature: the forest; weekend: this weekend; RoadTrip: the coast road; camping: the campsite;
      gardening: the garden; birds: the dawn chorus; dogs: the dog park; cats: the cat café; 🌅: the view; ❤️: today`),
    positive: ['So peaceful and beautiful.', 'Feeling lucky and happy.', 'Wonderful day with friends!'],
    neutral: ['It is an hour from the station.', 'We head back on Sunday.', 'Photos to follow.'],
    negative: ['Crowded, dirty and loud.', 'They lost my bag, ugh.', 'Sad that it rained all day.'],
  },
  {
    mood: 0.45,
    tags: tags(`space: the rocket launch; science: the new study; astronomy: the night sky; eclipse: the eclipse;
      aurora: the aurora; ocean: the reef survey; fossils: the dig; maths: this proof; history: the museum tour;
      education: the new course; physics: the experiment; libraries: the city library; 🚀: the landing`),
    positive: ['What an amazing discovery!', 'Truly inspiring work.', 'The kids loved it.'],
    neutral: ['The paper is online.', 'Results are expected in June.', 'The briefing starts at four.'],
    negative: ['Sadly it failed again.', 'The funding cuts are shameful.', 'Missed it, so upset.'],
  },
  {
    mood: 0.2,
    tags: tags(`fitness: the workout; running: my morning run; yoga: the yoga class; health: the new clinic;
      sleep: my sleep lately; exams: the exam; MentalHealth: the support group; parenting: the school run;
      volunteering: the food drive; community: the street party; DIY: the kitchen project; motivation: this week; 💪: leg day`),
    positive: ['Feeling strong and happy.', 'Thanks for all the kind support!', 'Proud of myself today.'],
    neutral: ['The next one is on Saturday.', 'Sign-up closes tonight.', 'It lasts about an hour.'],
    negative: ['Everything hurts.', 'Exhausted and stressed.', 'I feel awful about it.'],
  },
];

/** Tags in other scripts. They turn up in English posts too, so the cloud has to draw them. */
export const LOCAL_TAGS: Record<string, string[]> = {
  ja: ['東京', 'ラーメン', '写真', 'アニメ', '猫', '音楽'],
  ar: ['صباح_الخير', 'قهوة', 'كرة_القدم', 'سفر', 'القاهرة'],
  es: ['fútbol', 'música', 'BuenosDías', 'viajes'],
  pt: ['futebol', 'BomDia', 'praia', 'café'],
  fr: ['cinéma', 'météo', 'cuisine'],
  de: ['Fußball', 'Wetter', 'Feierabend'],
};
