import { html } from '../../http/pages/html';
import type { Words } from './en';

export const es: Words = {
  locale: 'es',
  localTime: 'hora local',
  trackAnOrder: 'Seguir un pedido',
  backTo: (shop) => html`Volver a ${shop}`,
  trackingNumber: 'Número de seguimiento',
  track: 'Buscar',
  search: { title: 'Siga su pedido', advice: 'El número está en la confirmación de su pedido.' },
  unknownNumber: {
    title: 'No hemos encontrado ese pedido',
    advice:
      'Compruebe el número en la confirmación de su pedido. Los espacios y las mayúsculas no importan.',
  },
  unknownPage: {
    title: 'No hemos encontrado esa página',
    advice: 'Para seguir un pedido, introduzca el número que figura en su confirmación.',
  },
  tooManyLookUps: 'Demasiadas consultas',
  unavailable: 'El seguimiento no está disponible en este momento',
  tryAgain: 'Esto no afecta a su pedido. Vuelva a intentarlo dentro de un minuto.',

  ofOrder: {
    pending: 'Hemos recibido su pedido',
    confirmed: 'Su pedido está confirmado',
    cancelled: 'Su pedido se ha cancelado',
    pre_transit: 'Su pedido está a la espera del transportista',
    in_transit: 'Su pedido está en camino',
    out_for_delivery: 'Su pedido está en reparto',
    available_for_pickup: 'Su pedido está listo para recoger',
    attempt_failed: 'El transportista no ha podido entregar su pedido',
    exception: 'Hay un problema con la entrega de su pedido',
    returned: 'Su pedido se ha devuelto al remitente',
    delivered: 'Su pedido se ha entregado',
  },
  ofPart: {
    pre_transit: 'Parte de su pedido está a la espera del transportista',
    in_transit: 'Parte de su pedido se ha enviado',
    out_for_delivery: 'Parte de su pedido está en reparto',
    available_for_pickup: 'Parte de su pedido está lista para recoger',
    attempt_failed: 'El transportista no ha podido entregar parte de su pedido',
    exception: 'Hay un problema con la entrega de parte de su pedido',
    returned: 'Parte de su pedido se ha devuelto al remitente',
    delivered: 'Parte de su pedido se ha entregado',
  },
  advice: {
    available_for_pickup: 'Recoja el paquete. El transportista puede indicarle dónde.',
    attempt_failed: 'Consulte con el transportista cómo recibir el paquete.',
    returned: 'Póngase en contacto con la tienda si aún no ha tenido noticias suyas.',
  },
  restUnshipped: 'Algunos artículos aún no se han enviado.',
  notSentAgain: 'Algunos artículos aún no se han vuelto a enviar.',
  returnArrived: 'Su devolución ha llegado.',

  details: {
    title: 'Ver los detalles',
    advice:
      'Para ver el número del transportista y el recorrido del paquete, introduzca uno de estos datos de su pedido.',
    postcode: 'Código postal',
    email: 'O correo electrónico',
    show: 'Mostrar',
    wrong: 'Ese dato no corresponde a este pedido.',
    tooMany:
      'Ha habido demasiados intentos para este pedido. Vuelva a intentarlo dentro de una hora.',
    askTheShop: 'La tienda puede darle el número del transportista.',
  },

  progress: 'Progreso',
  notYet: 'todavía no',
  steps: {
    pending: 'Registrado',
    confirmed: 'Confirmado',
    shipped: 'Enviado',
    delivered: 'Entregado',
    returned: 'Devuelto',
    cancelled: 'Cancelado',
  },

  yourParcel: 'Su paquete',
  parcelOf: (number, count) => `Paquete ${number} de ${count}`,
  parcelNumber: (number) => `Paquete ${number}`,
  earlierParcel: 'Paquete anterior',
  replacesReturned: 'Sustituye al paquete devuelto',
  replacesCancelled: 'Sustituye al paquete cancelado',
  parcel: {
    pre_transit: 'A la espera del transportista',
    in_transit: 'En camino',
    out_for_delivery: 'En reparto',
    available_for_pickup: 'Listo para recoger',
    attempt_failed: 'Intento de entrega fallido',
    exception: 'Problema en la entrega',
    returned: 'Devuelto al remitente',
    delivered: 'Entregado',
    cancelled: 'Cancelado',
  },
  expectedOn: (day) => html`Entrega prevista el ${day}`,
  carrier: 'Transportista',
  carriersNumber: 'Número de envío',
  trackWith: (carrier) => html`Seguirlo con ${carrier}`,
  journey: 'Recorrido, lo más reciente primero',
  scanned: 'Escaneado',
};
