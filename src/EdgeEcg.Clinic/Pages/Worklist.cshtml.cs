using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Records;
using EdgeEcg.Formats.Flagged;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;

namespace EdgeEcg.Clinic.Pages;

internal sealed record WorklistGroup(Urgency Urgency, RecordPage Page, int Unopened, bool IsNewest)
{
    public string Word => Urgency.ToString().ToLowerInvariant();

    /// <summary>How many wait on older pages. Known on the newest page only.</summary>
    public int UnopenedOlder => IsNewest ? Unopened - Page.Records.Count(record => record.OpenedAt is null) : 0;
}

/// <summary>Urgent records over routine ones. Each group is paged alone, so neither can push the other away.</summary>
internal sealed class WorklistModel(RecordArchive archive, UserManager<StaffMember> readers) : PageModel
{
    private const int Rows = 50;
    private const int UrgentRowsAboveRoutine = 10;

    public List<WorklistGroup> Groups { get; } = [];

    public bool IsFrontPage { get; private set; }

    public bool NeedsPassword { get; private set; }

    public async Task<IActionResult> OnGetAsync(Urgency? urgency, long? before, CancellationToken cancellation)
    {
        if (!ModelState.IsValid)
        {
            return BadRequest();
        }

        NeedsPassword = await readers.GetUserAsync(User) is { PasswordHash: null };
        IsFrontPage = urgency is null && before is null;
        foreach (var each in urgency is { } one ? [one] : new[] { Urgency.Urgent, Urgency.Routine })
        {
            var rows = urgency is null && each == Urgency.Urgent ? UrgentRowsAboveRoutine : Rows;
            var page = await archive.ListAsync(each, before, rows, cancellation);
            Groups.Add(new(each, page, await archive.CountUnopenedAsync(each, cancellation), before is null));
        }

        return Page();
    }
}
