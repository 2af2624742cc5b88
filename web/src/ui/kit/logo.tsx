export function Logo() {
  return (
    <span class="logo">
      <img src="/icon.svg" alt="" />
      Sealed Notes
    </span>
  );
}
