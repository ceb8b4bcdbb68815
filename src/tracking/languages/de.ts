import { html } from '../../http/pages/html';
import type { Words } from './en';

export const de: Words = {
  locale: 'de',
  localTime: 'Ortszeit',
  trackAnOrder: 'Bestellung verfolgen',
  backTo: (shop) => html`Zurück zu ${shop}`,
  trackingNumber: 'Verfolgungsnummer',
  track: 'Verfolgen',
  search: {
    title: 'Ihre Bestellung verfolgen',
    advice: 'Die Nummer steht in Ihrer Bestellbestätigung.',
  },
  unknownNumber: {
    title: 'Wir konnten diese Bestellung nicht finden',
    advice:
      'Vergleichen Sie die Nummer mit Ihrer Bestellbestätigung. Leerzeichen und Großschreibung spielen keine Rolle.',
  },
  unknownPage: {
    title: 'Wir konnten diese Seite nicht finden',
    advice:
      'Um eine Bestellung zu verfolgen, geben Sie die Nummer aus Ihrer Bestellbestätigung ein.',
  },
  tooManyLookUps: 'Zu viele Abfragen',
  unavailable: 'Die Verfolgung ist gerade nicht verfügbar',
  tryAgain:
    'Ihre Bestellung ist davon nicht betroffen. Bitte versuchen Sie es in einer Minute erneut.',

  ofOrder: {
    pending: 'Ihre Bestellung ist eingegangen',
    confirmed: 'Ihre Bestellung ist bestätigt',
    cancelled: 'Ihre Bestellung wurde storniert',
    pre_transit: 'Ihre Bestellung wartet auf den Paketdienst',
    in_transit: 'Ihre Bestellung ist unterwegs',
    out_for_delivery: 'Ihre Bestellung ist in Zustellung',
    available_for_pickup: 'Ihre Bestellung ist abholbereit',
    attempt_failed: 'Ihre Bestellung konnte nicht zugestellt werden',
    exception: 'Bei der Zustellung Ihrer Bestellung gibt es ein Problem',
    returned: 'Ihre Bestellung ging an den Absender zurück',
    delivered: 'Ihre Bestellung wurde zugestellt',
  },
  ofPart: {
    pre_transit: 'Ein Teil Ihrer Bestellung wartet auf den Paketdienst',
    in_transit: 'Ein Teil Ihrer Bestellung wurde versandt',
    out_for_delivery: 'Ein Teil Ihrer Bestellung ist in Zustellung',
    available_for_pickup: 'Ein Teil Ihrer Bestellung ist abholbereit',
    attempt_failed: 'Ein Teil Ihrer Bestellung konnte nicht zugestellt werden',
    exception: 'Bei der Zustellung eines Teils Ihrer Bestellung gibt es ein Problem',
    returned: 'Ein Teil Ihrer Bestellung ging an den Absender zurück',
    delivered: 'Ein Teil Ihrer Bestellung wurde zugestellt',
  },
  advice: {
    available_for_pickup: 'Bitte holen Sie das Paket ab. Den Ort erfahren Sie beim Paketdienst.',
    attempt_failed: 'Bitte klären Sie mit dem Paketdienst, wie Sie das Paket erhalten.',
    returned: 'Bitte wenden Sie sich an den Shop, falls er sich noch nicht gemeldet hat.',
  },
  restUnshipped: 'Einige Artikel wurden noch nicht versandt.',
  notSentAgain: 'Einige Artikel wurden noch nicht erneut versandt.',
  returnArrived: 'Ihre Rücksendung ist angekommen.',

  details: {
    title: 'Details ansehen',
    advice:
      'Um die Sendungsnummer und den Weg des Pakets zu sehen, geben Sie eine dieser Angaben aus Ihrer Bestellung ein.',
    postcode: 'Postleitzahl',
    email: 'Oder E-Mail-Adresse',
    show: 'Anzeigen',
    wrong: 'Das passt nicht zu dieser Bestellung.',
    tooMany:
      'Für diese Bestellung gab es zu viele Versuche. Bitte versuchen Sie es in einer Stunde erneut.',
    askTheShop: 'Die Sendungsnummer erhalten Sie beim Shop.',
  },

  progress: 'Fortschritt',
  notYet: 'noch nicht',
  steps: {
    pending: 'Eingegangen',
    confirmed: 'Bestätigt',
    shipped: 'Versandt',
    delivered: 'Zugestellt',
    returned: 'Zurückgesandt',
    cancelled: 'Storniert',
  },

  yourParcel: 'Ihr Paket',
  parcelOf: (number, count) => `Paket ${number} von ${count}`,
  parcelNumber: (number) => `Paket ${number}`,
  earlierParcel: 'Früheres Paket',
  replacesReturned: 'Ersetzt das zurückgesandte Paket',
  replacesCancelled: 'Ersetzt das stornierte Paket',
  parcel: {
    pre_transit: 'Wartet auf den Paketdienst',
    in_transit: 'Unterwegs',
    out_for_delivery: 'In Zustellung',
    available_for_pickup: 'Abholbereit',
    attempt_failed: 'Zustellversuch fehlgeschlagen',
    exception: 'Problem bei der Zustellung',
    returned: 'An den Absender zurückgesandt',
    delivered: 'Zugestellt',
    cancelled: 'Storniert',
  },
  expectedOn: (day) => html`Voraussichtlich am ${day}`,
  carrier: 'Paketdienst',
  carriersNumber: 'Sendungsnummer',
  trackWith: (carrier) => html`Bei ${carrier} verfolgen`,
  journey: 'Verlauf, Neuestes zuerst',
  scanned: 'Gescannt',
};
