// What tells a name from the rest of a carrier's sentence, in the languages of the pages.

/** Parts of names and addresses that say nothing by themselves. */
export const SMALL = `a am an and at au aan bei by c/o da das de dei del della dem den der des di die do
  dos du e el en et het il im in la las le les lo los na no of on op por ten ter the to und van vom
  von y um zu zum zur mr mrs ms miss dr herr frau mme sr sra ag bv co gmbh inc llc ltd sa sarl srl`;

/** Names and address lines that are also carriers' words. */
export const EVERYDAY = `back bell box case close court customer day desk door early express front
  garage gate hall home house lane letter locker long mail main mark may new north south east west
  office page park parcel point porch post reception shop side station store will
  bote fahrer haus kunde lager mai neu ort packstation paket postfiliale tag weg
  avril colis poste porte relais casa centro correos porta puerta pacco huis pakket`;

export const LEADS_TO_A_NAME =
  /(?:[:(]|(?<!\p{L})(?:by|to|with|for|mrs?|ms|recipient|customer|von|an|bei|durch|für|herrn?|frau|empfänger|par|à|chez|mme|por|a|para|sra?|da|sig|door|aan|bij|voor))[\s.:]*$/iu;

/** It counts for every word after it. */
export const SIGNATURE = /\b(?:sign|received by|unterschr|unterzeich|firm[ao]|assin)|tekend/i;

/** Whether a title stands just before `lastIndex`. */
export const TITLE_BEFORE = /(?<=\b(?:mrs?|ms|herrn?|frau|mme|sra?)\W*)/iy;
