export interface City {
  name: string;
  countryCode: string;
  country: string;
  latitude: number;
  longitude: number;
  language: string;
  /** How much is posted from here, compared with other cities. */
  weight: number;
}

type Row = [name: string, code: string, latitude: number, longitude: number, language: string, weight: number];

const ROWS: Row[] = [
  ['New York', 'US', 40.73, -73.95, 'en', 9],
  ['Los Angeles', 'US', 34.05, -118.25, 'en', 6],
  ['Chicago', 'US', 41.88, -87.7, 'en', 4],
  ['Houston', 'US', 29.76, -95.37, 'en', 3],
  ['Seattle', 'US', 47.61, -122.3, 'en', 3],
  ['London', 'GB', 51.51, -0.13, 'en', 9],
  ['Manchester', 'GB', 53.48, -2.24, 'en', 3],
  ['Glasgow', 'GB', 55.86, -4.25, 'en', 2],
  ['Mumbai', 'IN', 19.08, 72.88, 'en', 5],
  ['Delhi', 'IN', 28.65, 77.22, 'en', 4],
  ['Bengaluru', 'IN', 12.97, 77.59, 'en', 3],
  ['Toronto', 'CA', 43.7, -79.4, 'en', 4],
  ['Vancouver', 'CA', 49.25, -123.1, 'en', 2],
  ['Sydney', 'AU', -33.87, 151.15, 'en', 3],
  ['Melbourne', 'AU', -37.8, 144.97, 'en', 2],
  ['Lagos', 'NG', 6.55, 3.35, 'en', 5],
  ['Nairobi', 'KE', -1.29, 36.82, 'en', 3],
  ['Johannesburg', 'ZA', -26.2, 28.05, 'en', 3],
  ['Accra', 'GH', 5.62, -0.2, 'en', 1.5],
  ['Manila', 'PH', 14.6, 121.02, 'en', 4],
  ['Dublin', 'IE', 53.35, -6.28, 'en', 2],
  ['Auckland', 'NZ', -36.88, 174.76, 'en', 1.5],
  ['Karachi', 'PK', 24.9, 67.05, 'en', 2],
  ['Kuala Lumpur', 'MY', 3.14, 101.69, 'en', 1.5],
  ['Jakarta', 'ID', -6.22, 106.85, 'en', 2],
  ['Bangkok', 'TH', 13.76, 100.5, 'en', 1],
  ['Seoul', 'KR', 37.57, 126.98, 'en', 1.5],
  ['Istanbul', 'TR', 41.05, 28.92, 'en', 1.5],
  ['Amsterdam', 'NL', 52.37, 4.9, 'en', 1.5],
  ['Stockholm', 'SE', 59.33, 18.05, 'en', 1],
  ['Oslo', 'NO', 59.93, 10.76, 'en', 0.6],
  ['Helsinki', 'FI', 60.21, 24.94, 'en', 0.6],
  ['Warsaw', 'PL', 52.23, 21.01, 'en', 1],
  ['Rome', 'IT', 41.9, 12.5, 'en', 1.5],
  ['Athens', 'GR', 37.98, 23.73, 'en', 0.6],
  ['Tokyo', 'JP', 35.69, 139.7, 'ja', 7],
  ['Osaka', 'JP', 34.69, 135.52, 'ja', 3],
  ['São Paulo', 'BR', -23.55, -46.63, 'pt', 5],
  ['Rio de Janeiro', 'BR', -22.9, -43.28, 'pt', 3],
  ['Lisbon', 'PT', 38.75, -9.16, 'pt', 1],
  ['Mexico City', 'MX', 19.43, -99.13, 'es', 4],
  ['Madrid', 'ES', 40.42, -3.7, 'es', 4],
  ['Buenos Aires', 'AR', -34.62, -58.45, 'es', 2.5],
  ['Bogotá', 'CO', 4.65, -74.1, 'es', 1.5],
  ['Santiago', 'CL', -33.45, -70.67, 'es', 1],
  ['Lima', 'PE', -12.05, -77.02, 'es', 1],
  ['Paris', 'FR', 48.86, 2.35, 'fr', 4],
  ['Dakar', 'SN', 14.73, -17.44, 'fr', 0.6],
  ['Berlin', 'DE', 52.52, 13.4, 'de', 4],
  ['Vienna', 'AT', 48.21, 16.37, 'de', 0.8],
  ['Cairo', 'EG', 30.04, 31.24, 'ar', 3],
  ['Riyadh', 'SA', 24.71, 46.68, 'ar', 3],
  ['Dubai', 'AE', 25.17, 55.3, 'ar', 1.5],
  ['Casablanca', 'MA', 33.55, -7.59, 'ar', 1],
];

export function listCities(): City[] {
  const countries = new Intl.DisplayNames('en', { type: 'region' });
  return ROWS.map(([name, countryCode, latitude, longitude, language, weight]) => {
    return {
      name,
      countryCode,
      country: countries.of(countryCode) ?? countryCode,
      latitude,
      longitude,
      language,
      weight,
    };
  });
}
