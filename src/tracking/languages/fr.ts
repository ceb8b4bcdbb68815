import { html } from '../../http/pages/html';
import type { Words } from './en';

export const fr: Words = {
  locale: 'fr',
  localTime: 'heure locale',
  trackAnOrder: 'Suivre une commande',
  backTo: (shop) => html`Retour à ${shop}`,
  trackingNumber: 'Numéro de suivi',
  track: 'Suivre',
  search: {
    title: 'Suivez votre commande',
    advice: 'Le numéro figure dans votre confirmation de commande.',
  },
  unknownNumber: {
    title: 'Nous n’avons pas trouvé cette commande',
    advice:
      'Vérifiez le numéro dans votre confirmation de commande. Les espaces et les majuscules sont sans importance.',
  },
  unknownPage: {
    title: 'Nous n’avons pas trouvé cette page',
    advice:
      'Pour suivre une commande, saisissez le numéro qui figure dans votre confirmation de commande.',
  },
  tooManyLookUps: 'Trop de recherches',
  unavailable: 'Le suivi est momentanément indisponible',
  tryAgain: 'Cela n’a aucun effet sur votre commande. Veuillez réessayer dans une minute.',

  ofOrder: {
    pending: 'Nous avons reçu votre commande',
    confirmed: 'Votre commande est confirmée',
    cancelled: 'Votre commande a été annulée',
    pre_transit: 'Votre commande attend le transporteur',
    in_transit: 'Votre commande est en route',
    out_for_delivery: 'Votre commande est en cours de livraison',
    available_for_pickup: 'Votre commande est prête à être retirée',
    attempt_failed: 'Le transporteur n’a pas pu livrer votre commande',
    exception: 'La livraison de votre commande rencontre un problème',
    returned: 'Votre commande a été retournée à l’expéditeur',
    delivered: 'Votre commande a été livrée',
  },
  ofPart: {
    pre_transit: 'Une partie de votre commande attend le transporteur',
    in_transit: 'Une partie de votre commande a été expédiée',
    out_for_delivery: 'Une partie de votre commande est en cours de livraison',
    available_for_pickup: 'Une partie de votre commande est prête à être retirée',
    attempt_failed: 'Le transporteur n’a pas pu livrer une partie de votre commande',
    exception: 'La livraison d’une partie de votre commande rencontre un problème',
    returned: 'Une partie de votre commande a été retournée à l’expéditeur',
    delivered: 'Une partie de votre commande a été livrée',
  },
  advice: {
    available_for_pickup: 'Veuillez retirer le colis. Le transporteur peut vous indiquer où.',
    attempt_failed: 'Veuillez voir avec le transporteur comment recevoir le colis.',
    returned: 'Veuillez contacter la boutique si vous êtes sans nouvelles de sa part.',
  },
  restUnshipped: 'Certains articles n’ont pas encore été expédiés.',
  notSentAgain: 'Certains articles n’ont pas encore été réexpédiés.',
  returnArrived: 'Votre retour est bien arrivé.',

  details: {
    title: 'Voir les détails',
    advice:
      'Pour voir le numéro du transporteur et le parcours du colis, saisissez l’une de ces informations de votre commande.',
    postcode: 'Code postal',
    email: 'Ou adresse e-mail',
    show: 'Afficher',
    wrong: 'Cela ne correspond pas à cette commande.',
    tooMany: 'Il y a eu trop de tentatives pour cette commande. Veuillez réessayer dans une heure.',
    askTheShop: 'La boutique peut vous donner le numéro du transporteur.',
  },

  progress: 'Avancement',
  notYet: 'pas encore',
  steps: {
    pending: 'Enregistrée',
    confirmed: 'Confirmée',
    shipped: 'Expédiée',
    delivered: 'Livrée',
    returned: 'Retournée',
    cancelled: 'Annulée',
  },

  yourParcel: 'Votre colis',
  parcelOf: (number, count) => `Colis ${number} sur ${count}`,
  parcelNumber: (number) => `Colis ${number}`,
  earlierParcel: 'Colis précédent',
  replacesReturned: 'Remplace le colis retourné',
  replacesCancelled: 'Remplace le colis annulé',
  parcel: {
    pre_transit: 'En attente du transporteur',
    in_transit: 'En route',
    out_for_delivery: 'En cours de livraison',
    available_for_pickup: 'Prêt à être retiré',
    attempt_failed: 'Échec de la tentative de livraison',
    exception: 'Problème de livraison',
    returned: 'Retourné à l’expéditeur',
    delivered: 'Livré',
    cancelled: 'Annulé',
  },
  expectedOn: (day) => html`Livraison prévue le ${day}`,
  carrier: 'Transporteur',
  carriersNumber: 'Numéro du colis',
  trackWith: (carrier) => html`Suivre avec ${carrier}`,
  journey: 'Parcours, du plus récent au plus ancien',
  scanned: 'Scanné',
};
