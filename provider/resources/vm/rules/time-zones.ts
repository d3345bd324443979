/** The zones that an engine ships with. An administrator can add others, and the API lists none. */

const CITIES = {
  Africa: "Algiers Cairo Johannesburg Lagos Nairobi",
  America:
    "Anchorage Bogota Buenos_Aires Caracas Chicago Denver Godthab Guatemala Halifax La_Paz Los_Angeles " +
    "Mexico_City New_York Phoenix Regina Santiago Sao_Paulo St_Johns",
  Asia:
    "Baghdad Bangkok Calcutta Colombo Dhaka Dubai Irkutsk Jerusalem Kabul Katmandu Krasnoyarsk Nicosia " +
    "Novosibirsk Rangoon Riyadh Seoul Shanghai Singapore Taipei Tashkent Tbilisi Tehran Tokyo Vladivostok Yakutsk " +
    "Yekaterinburg Yerevan",
  Atlantic: "Azores Cape_Verde South_Georgia",
  Australia: "Adelaide Brisbane Darwin Hobart Perth Sydney",
  Etc: "GMT GMT+12",
  Europe: "Berlin Bucharest Budapest Helsinki Istanbul London Moscow Paris Warsaw",
  Pacific: "Apia Auckland Fiji Guadalcanal Honolulu Port_Moresby Tongatapu",
};

const WINDOWS =
  "AUS Central,AUS Eastern,Afghanistan,Alaskan,Arab,Arabian,Arabic,Atlantic,Azores,Canada Central,Cape Verde," +
  "Caucasus,Cen. Australia,Central,Central America,Central Asia,Central Europe,Central European,Central Pacific," +
  "China,Dateline,E. Africa,E. Australia,E. Europe,E. South America,Eastern,Egypt,Ekaterinburg,FLE,Fiji,GMT,GTB," +
  "Georgian,Greenland,Greenwich,Hawaiian,India,Iran,Israel,Korea,Mid-Atlantic,Mountain,Myanmar,N. Central Asia," +
  "Nepal,New Zealand,Newfoundland,North Asia,North Asia East,Pacific,Pacific SA,Romance,Russian,SA Eastern," +
  "SA Pacific,SA Western,SE Asia,Samoa,Singapore,South Africa,Sri Lanka,Taipei,Tasmania,Tokyo,Tonga,Turkey," +
  "US Mountain,Venezuela,Vladivostok,W. Australia,W. Central Africa,W. Europe,West Asia,West Pacific,Yakutsk";

export const GENERAL_ZONES = Object.entries(CITIES).flatMap(([area, cities]) =>
  cities.split(" ").map((city) => `${area}/${city}`),
);

export const WINDOWS_ZONES = [
  ...WINDOWS.split(",").map((name) => `${name} Standard Time`),
  "Central Standard Time (Mexico)",
];
