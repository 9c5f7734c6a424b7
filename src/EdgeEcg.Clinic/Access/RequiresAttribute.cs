using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;

namespace EdgeEcg.Clinic.Access;

/// <summary>A stricter policy for one handler of a page, where Razor Pages would ignore <c>[Authorize]</c>.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class RequiresAttribute(string policy) : Attribute
{
    public string Policy => policy;

    internal sealed class Filter : IAsyncPageFilter
    {
        public Task OnPageHandlerSelectionAsync(PageHandlerSelectedContext context) => Task.CompletedTask;

        public Task OnPageHandlerExecutionAsync(PageHandlerExecutingContext context, PageHandlerExecutionDelegate next)
        {
            if (context.HandlerMethod is not { MethodInfo: var handler })
            {
                // Razor Pages would draw the page without having run any handler.
                context.Result = context.ActionDescriptor.HandlerMethods.Count > 0 ? new BadRequestResult() : null;
            }
            else if (GetCustomAttribute(handler, typeof(RequiresAttribute)) is RequiresAttribute stricter
                && !context.HttpContext.User.May(stricter.Policy))
            {
                context.Result = new ForbidResult();
            }

            return context.Result is null ? next() : Task.CompletedTask;
        }
    }
}
