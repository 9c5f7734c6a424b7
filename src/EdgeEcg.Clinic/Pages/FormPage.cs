using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Pages;

/// <summary>
/// A page with forms. One that works leads to a fresh page with a note, so that reloading repeats nothing. One that is
/// refused shows the page again, with the cause and with what was typed.
/// </summary>
internal abstract class FormPage : PageModel
{
    private const string Separator = "\n";

    public string? Refusal { get; private set; }

    /// <summary>What the form that led here did, and perhaps a secret that is shown this once.</summary>
    public string[] Note => TempData[Request.Path.Value!] is string note ? note.Split(Separator) : [];

    protected TimeProvider Clock => HttpContext.RequestServices.GetRequiredService<TimeProvider>();

    protected string Origin => $"{Request.Scheme}://{Request.Host}";

    public async Task<IActionResult> OnGetAsync() => !ModelState.IsValid ? BadRequest()
        : await LoadAsync() ? Page() : NotFound();

    /// <summary>What was typed in a field of the form that was refused; otherwise the stored value.</summary>
    public string? Typed(string field, object? stored = null) =>
        Refusal is not null && Request.HasFormContentType && Request.Form.TryGetValue(field, out var typed)
            ? typed.ToString()
            : Convert.ToString(stored, CultureInfo.InvariantCulture);

    /// <summary>A time as a <c>datetime-local</c> field takes it.</summary>
    public string? Field(DateTime? utc) => utc is { } time
        ? TimeZoneInfo.ConvertTimeFromUtc(time, Clock.LocalTimeZone).ToString("s", CultureInfo.InvariantCulture)
        : null;

    /// <summary>Reads what the page shows. False when it does not exist, or is another site's.</summary>
    protected abstract Task<bool> LoadAsync();

    /// <summary>Loads the page and does the work, which gives the note.</summary>
    /// <param name="next">Where the work leads, if not back here.</param>
    protected async Task<IActionResult> SubmitAsync(Func<Task<string>> work, Func<string>? next = null)
    {
        if (!await LoadAsync())
        {
            return NotFound();
        }

        try
        {
            var note = ModelState.IsValid ? await work() : throw new ClinicException("A date or number is not valid.");
            var path = next?.Invoke() ?? Request.Path.Value!;
            TempData[path] = note;
            return LocalRedirect(path);
        }
        catch (ClinicException fault)
        {
            (Refusal, Response.StatusCode) = (fault.Message, StatusCodes.Status400BadRequest);
        }
        catch (DbUpdateException)
        {
            Refusal = "That was not saved: someone may have changed the same thing just now. Look, and try again.";
            Response.StatusCode = StatusCodes.Status409Conflict;
        }

        return Page();
    }

    protected Task<IActionResult> SubmitAsync(Func<Task> work, string note, Func<string>? next = null) => SubmitAsync(
        async () =>
        {
            await work();
            return note;
        },
        next);

    protected static string WithSecret(string note, string secret) => note + Separator + secret;

    /// <summary>The present, to the second, as a field would show it.</summary>
    protected DateTime ThisSecond() =>
        DateTimeOffset.FromUnixTimeSeconds(Clock.GetUtcNow().ToUnixTimeSeconds()).UtcDateTime;

    /// <summary>A time that was typed in the server's zone.</summary>
    protected DateTime? Utc(DateTime? typed) => typed switch
    {
        null or { Kind: DateTimeKind.Utc } => typed,
        { } time when Clock.LocalTimeZone.IsInvalidTime(time) =>
            throw new ClinicException("That time does not exist here: the clocks went forward."),
        { } time => TimeZoneInfo.ConvertTimeToUtc(time, Clock.LocalTimeZone),
    };
}
