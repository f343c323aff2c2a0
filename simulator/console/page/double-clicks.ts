/**
 * The first click of a double click may take its button away, and the second would press whatever has moved into that
 * place. So a further click counts only on the control that got the first.
 */
export function ignoreStrayClicks(): void {
  let first: Element | null = null;
  const check = (event: MouseEvent): void => {
    const control = (event.target as Element).closest('button');
    if (event.detail <= 1) first = control;
    else if (control && control !== first) {
      event.preventDefault();
      event.stopPropagation();
    }
  };
  document.addEventListener('click', check, { capture: true });
}
