import { type Model } from 'mongoose';

/** Runs the filter and the update that a Mongo helper gave. */
export const send = (model: Model<any>, { filter, update }: any) =>
  model.collection.updateOne(filter, update);

/** Reads the document, changes it and saves it. */
export async function saving(model: Model<any>, change: (document: any) => unknown, fields?: string) {
  const document = await model.findOne({}, fields);
  change(document);
  await document.save();
}
