/** Turns a test or a step into a skipped one. It travels as text, through the provider's errors and the CLI's output. */
class NotOffered extends Error {
  constructor(what) {
    super(`NOT OFFERED: ${what};`);
  }
}

function reasonToSkip(error) {
  const text = `${error?.message} ${error?.cause?.message}`;
  const what = /NOT OFFERED: ([^;]+);/.exec(text)?.[1];
  return what && `needs ${what}`;
}

module.exports = { NotOffered, reasonToSkip };
